import { z } from 'zod';
import { formatProblem, Refusal } from '../contract/errors.ts';
import { code, mapOf } from '../contract/fields.ts';
import type { HttpReply, HttpRequest } from '../contract/http.ts';
import type { Integration } from '../contract/integrations.ts';
import { didYouMean } from '../contract/suggest.ts';
import { decodeText, lines, shorten } from '../contract/text.ts';
import type { Labels } from '../contract/words.ts';
import { receive } from '../engine/alerts/ingest.ts';
import type { Rehearsed, Signal } from '../engine/alerts/signal.ts';
import { digest } from '../engine/ids.ts';
import type { Engine } from '../engine/kernel.ts';
import { openSns, readSns } from './amazon-sns.ts';
import { aimAnnotations, aimIn } from './firehydrant-aim.ts';
import { checkedEvent, PRIORITY, PRIVATE, readEvent, TRANSPOSER } from './firehydrant-event.ts';
import { BUILT_IN } from './firehydrant-sources.ts';
import { type Fields, fieldsOf, labelsOf, needFields, textOf } from './payload.ts';
import { defineSender, keyed, type SenderEndpoint } from './sender.ts';
import { keepSandbox, transpose } from './transposers.ts';

const settings = {
  transposers: mapOf(
    z.string().regex(/^[\w-]{1,100}$/, "a transposer's name is letters, digits, _ and -"),
    code('transposer', 262_144),
    100,
  )
    .optional()
    .describe('JavaScript that defines transpose(input), by the name in its address'),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

const READ_BY = `${PRIVATE}built-in-transposer`;
const FAILED = `${PRIVATE}transposer-error`;

/** What is stored: the event, with what tocsin set first among its annotations, where no limit on them cuts it. */
function stored(event: Fields, own: Labels): Fields {
  const { annotations, ...rest } = event;
  return { ...rest, annotations: { [`${PRIVATE}actor-source`]: 'integration', ...own, ...fieldsOf(annotations) } };
}

interface Incoming {
  /** Its name in the address, if there is one. */
  transposer: string | undefined;
  data: unknown;
  headers: HttpRequest['headers'];
  aim: Labels;
}

function scriptNamed({ transposers = {} }: Settings, name: string): string | undefined {
  return Object.hasOwn(transposers, name) ? transposers[name] : undefined;
}

/** A payload that its transposer cannot read may be the one that matters, so it is kept, as an alert. */
function failure(name: string, error: string, debug: string[], data: unknown): Fields {
  return {
    summary: `Transposer ${name} failed`,
    body: lines(error, ...debug.map((line) => `debug: ${line}`), `payload: ${shorten(textOf(data) ?? '', 5000)}`),
    level: 'ERROR',
    idempotency_key: `transposer ${name} failed`,
    tags: ['alertname:TransposerFailed', `transposer:${name}`],
    input: data,
  };
}

async function normalise(engine: Engine, integration: Settings, incoming: Incoming): Promise<Rehearsed> {
  const { transposer: name, data, headers, aim } = incoming;
  if (name === undefined) return { payload: stored(checkedEvent(data), aim) };
  const own = { ...aim, [TRANSPOSER]: name };
  const script = scriptNamed(integration, name);
  if (script === undefined && BUILT_IN.has(name))
    return { payload: stored({ input: data }, { ...own, [READ_BY]: name }) };
  const names = [...Object.keys(integration.transposers ?? {}), ...BUILT_IN.keys()];
  const outcome =
    script === undefined
      ? { debug: [], error: `this integration has no transposer "${name}"${didYouMean(name, names)}` }
      : await transpose(engine, script, { headers, data });
  const { debug } = outcome;
  if ('event' in outcome) return { payload: stored({ ...outcome.event, input: data }, own), debug };
  const { error } = outcome;
  const payload = stored(failure(name, error, debug, data), { ...own, [FAILED]: error });
  return { payload, debug, error: `transposer ${name} failed: ${error}` };
}

function read(payload: unknown): Signal {
  const event = needFields(payload);
  const annotations = labelsOf(event.annotations);
  const builtIn = BUILT_IN.get(annotations[READ_BY] ?? '');
  const signal = builtIn ? builtIn(event.input) : readEvent(event, annotations);
  const failed = FAILED in annotations;
  const input = failed ? (textOf(event.input) ?? '') : '';
  // Each payload that failed is an alert of its own in the one group, so that all of them can be read there.
  const kept = failed ? labelsOf({ payload: input }) : {};
  const alerts = signal.alerts.map((alert) => ({
    ...alert,
    fingerprint: failed ? digest(`${signal.grouping} ${input}`).slice(0, 16) : alert.fingerprint,
    annotations: { ...alert.annotations, ...annotations, ...kept },
  }));
  const important = !/^(medium|low)$/i.test(annotations[PRIORITY]?.trim() ?? '');
  return { ...signal, ...aimIn(annotations), alerts, important, verbatim: failed };
}

function refuse({ message, problems }: Refusal): HttpReply {
  return { json: { errors: problems.length > 0 ? problems.map(formatProblem) : [message] } };
}

/** Undefined when the request is no event. A transposer gets a body that is neither JSON nor a form as text. */
async function dataIn(request: HttpRequest, integration: Integration & Settings, engine: Engine): Promise<unknown> {
  const { transposer } = request.params;
  const builtIn = transposer && scriptNamed(integration, transposer) === undefined && BUILT_IN.get(transposer);
  if (builtIn === readSns) return openSns(request, {}, engine);
  const text = (): string => decodeText(request.bytes());
  const data = await (transposer && !builtIn ? request.body().catch(text) : request.body());
  if (data !== undefined) return data;
  throw new Refusal('invalid', 'The body is empty; send JSON such as {"summary": "Disk full"}.');
}

function endpoint(path: string): SenderEndpoint {
  return keyed<Settings>({
    methods: ['POST'],
    path,
    types: ['firehydrant'],
    key: ({ params }) => params.key,
    refuse,
    async handle(request, integration, engine) {
      const data = await dataIn(request, integration, engine);
      if (data !== undefined) {
        const aim = aimAnnotations(request.query, (await engine.view()).config);
        const transposer = request.params.transposer?.slice(0, 100);
        const { payload } = await normalise(engine, integration, { transposer, data, headers: request.headers, aim });
        await receive(engine, integration, [payload]);
      }
      return { status: 202, json: { success: true } };
    },
  });
}

export const fireHydrant = defineSender<Settings>({
  type: 'firehydrant',
  settings,
  read,
  rehearse: (data, { view, integration, transposer, headers }) =>
    normalise(view.engine, integration, { transposer, data, headers, aim: {} }),
  start: keepSandbox,
  path: (key) => `/v1/process/${key}`,
  example: (url) => `curl -d '{"summary":"Disk full","level":"WARN","idempotency_key":"disk"}' ${url}`,
  endpoints: ['/v1/process/:key', '/v1/transpose/:transposer/:key', '/v1/relay/:transposer/:key'].map(endpoint),
});
