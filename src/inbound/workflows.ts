// Webhook triggers, and the webhooks of connected services. A 2xx means that the message is on disk.
import { messageOf, Refusal } from '../contract/errors.ts';
import { credential, type Endpoint, type HttpRequest, header } from '../contract/http.ts';
import { isFields } from '../contract/json.ts';
import { decodeText } from '../contract/text.ts';
import { sameSecret } from '../engine/ids.ts';
import { type Engine, TOCSIN, type View } from '../engine/kernel.ts';
import { verify } from '../engine/links.ts';
import { MASK, SecretReader } from '../engine/secrets/reader.ts';
import { signingSecret } from '../engine/workflows/connections.ts';
import { CONNECTIONS, hookSecret, WEBHOOKS } from '../engine/workflows/hooks.ts';
import { CAUSE_HEADER, headerLists } from '../engine/workflows/nodes/http.ts';
import { MOST_PAYLOAD } from '../engine/workflows/run.ts';
import { services } from '../engine/workflows/services/index.ts';
import { apiOf, signs } from '../engine/workflows/services/service.ts';
import { startRuns, takeDelivery } from '../engine/workflows/starts.ts';
import { type WebhookSettings, webhook } from '../engine/workflows/triggers/core.ts';
import { findCanvas, versionOf } from '../engine/workflows/versions.ts';

type Hook = Endpoint<{ engine: Engine }>;

const unknown = (): Refusal => new Refusal('not_found', 'No workflow has this address; it may have been reset.');

function authenticate(request: HttpRequest, settings: WebhookSettings, secret: () => string): void {
  const { authentication, signatureHeader, headerName } = settings;
  if (authentication === 'signature') {
    if (signs(header(request, signatureHeader.toLowerCase())?.replace(/^sha256=/, ''), secret(), request)) return;
    throw new Refusal('forbidden', `${signatureHeader} must be the hex HMAC-SHA256 of the body, under the secret.`);
  }
  const given = authentication === 'bearer' ? credential(request) : header(request, headerName.toLowerCase());
  if (authentication === 'none' || sameSecret(given, secret())) return;
  const place = authentication === 'bearer' ? 'Authorization: Bearer' : `${headerName}:`;
  throw new Refusal('unauthorized', `Send the secret as "${place} SECRET".`);
}

/** Plain text is a body too; what begins like JSON and is not is refused with its place. */
async function bodyOf(request: HttpRequest): Promise<unknown> {
  const text = decodeText(request.bytes());
  const structured = /json|form/.test(header(request, 'content-type') ?? '') || /^\s*[[{]/.test(text);
  return (structured ? await request.body() : text) || {};
}

function causeOf(request: HttpRequest): string {
  const given = new URLSearchParams(`cause=${header(request, CAUSE_HEADER) ?? ''}`).get('cause') ?? '';
  return /^workflow \P{Cc}{1,200} \(run \d{1,15}\)$/u.test(given) ? given : 'webhook';
}

const trigger: Hook = {
  methods: ['POST'],
  path: `${WEBHOOKS}/:token`,
  access: 'own',
  bodyLimit: MOST_PAYLOAD,
  async handle(request, { engine }) {
    const view = await engine.view();
    const hooks = view.db.selectFrom('canvas_hooks').selectAll();
    const hook = await hooks.where('token', '=', request.params.token ?? '').executeTakeFirst();
    const canvas = hook && (await findCanvas(view, hook.owner));
    const version = canvas?.live ? await versionOf(view, canvas.live) : undefined;
    const node = version?.nodes.get(hook?.node ?? '');
    if (!hook || !version || node?.trigger !== webhook) throw unknown();
    const settings = node.settings as WebhookSettings;
    authenticate(request, settings, () => hookSecret(view, hook));
    const paused = (): Refusal => new Refusal('conflict', `${version.name} is paused; see \`tocsin canvases\`.`);
    if (canvas?.paused || node.error) throw paused();

    const headers = { ...request.headers };
    const own = [settings.headerName, settings.signatureHeader].map((name) => name.toLowerCase());
    for (const name of Object.keys(headers)) {
      if (own.includes(name) || /authorization|cookie|token|secret|api-?key/.test(name)) headers[name] = MASK;
    }
    const data = { body: await bodyOf(request), headers: headerLists(headers) };
    const news = { type: 'webhook', data, cause: causeOf(request) };
    const run = await engine.batch(startRuns, { version, node, news });
    if (!run) throw paused();
    return { json: { run } };
  },
};

function connectionAt({ engine, config }: View, token = ''): string {
  const [id] = verify(engine, 'connection', token) ?? [];
  const name = config.names('connections').find((each) => config.resource('connections', each)?.id === id);
  if (name === undefined) throw unknown();
  return name;
}

const connection: Hook = {
  methods: ['POST'],
  path: `${CONNECTIONS}/:token`,
  access: 'own',
  bodyLimit: 4 * MOST_PAYLOAD,
  async handle(request, { engine }) {
    const view = await engine.view();
    const link = view.config.need('connections', connectionAt(view, request.params.token));
    const service = services[link.type];
    if (!service.webhooks) throw unknown();
    const secret = await signingSecret(view, link);
    if (!secret)
      throw new Refusal('forbidden', `The connection ${link.name} has no webhook_secret to check this with.`);
    if (!service.webhooks.isSigned(request, secret, view.now)) {
      throw new Refusal('forbidden', `The signature is not right for the webhook secret of ${link.name}.`);
    }
    const body = await request.body();
    if (!isFields(body)) throw new Refusal('invalid', 'Send a JSON object.');
    if (link.type === 'slack' && body.type === 'url_verification') return { json: { challenge: body.challenge } };
    const api = link.token && apiOf(service, link, new SecretReader(view));
    const delivered = await Promise.resolve(service.webhooks.read(body, request, api)).catch((error) => {
      throw new Refusal('unavailable', `${messageOf(error)}; send it again.`);
    });
    if (delivered) await engine.change(TOCSIN, (change) => takeDelivery(change, link.type, link.name, delivered));
    return { json: {} };
  },
};

export const workflowEndpoints = [trigger, connection];
