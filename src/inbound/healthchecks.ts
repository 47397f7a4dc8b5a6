import { messageOf, Refusal } from '../contract/errors.ts';
import type { HttpReply, HttpRequest } from '../contract/http.ts';
import { CHECK_NAME, checkSettings, MOST_PULSES, PING_BODY_KEPT, UUID } from '../contract/pulses.ts';
import { decodeText } from '../contract/text.ts';
import { integrationWithKey, noteRefusal } from '../engine/alerts/integrations.ts';
import type { Config } from '../engine/config/config.ts';
import { digest } from '../engine/ids.ts';
import { admitIntegration } from '../engine/intake/rates.ts';
import type { Engine } from '../engine/kernel.ts';
import type { Ping } from '../engine/pulses/check-state.ts';
import { pingCheck } from '../engine/pulses/pings.ts';
import { timetableOf } from '../engine/pulses/timetable.ts';
import type { PulseIntegration } from '../engine/pulses/watch.ts';
import { textOf } from './payload.ts';
import { defineSender, type SenderEndpoint } from './sender.ts';

const TYPE = 'healthchecks';
const HEADERS = { 'ping-body-limit': String(PING_BODY_KEPT), 'access-control-allow-origin': '*' };

interface Address {
  integration: string;
  check: string;
  suffix?: string;
}

// By digest, since a UUID is all that it takes to ping.
function byUuidDigest(config: Config): Map<string, Address> {
  const integrations: PulseIntegration[] = config.list('integrations');
  return new Map(
    integrations.flatMap(({ name, uuids = {} }) =>
      Object.entries(uuids).map(([check, uuid]) => [digest(uuid.toLowerCase()), { integration: name, check }] as const),
    ),
  );
}

/** `/ping/<uuid>[/<suffix>]` or `/ping/<key>/<check>[/<suffix>]` */
function addressOf(config: Config, { first = '', second, third }: HttpRequest['params']): Address {
  const byUuid = config.derive(byUuidDigest).get(digest(first.toLowerCase()));
  if (byUuid && third === undefined) return { ...byUuid, suffix: second };
  const integration = integrationWithKey(config, first);
  if (integration?.type !== TYPE || second === undefined) throw new Refusal('not_found', 'not found');
  return { integration: integration.name, check: second, suffix: third };
}

function signalOf(suffix: string | undefined): Pick<Ping, 'kind' | 'exitCode'> {
  if (suffix === undefined) return { kind: 'success' };
  if (suffix === 'start' || suffix === 'fail' || suffix === 'log') return { kind: suffix };
  if (!/^\d+$/.test(suffix)) throw new Refusal('not_found', 'not found');
  const exitCode = Number(suffix);
  if (exitCode > 255) throw new Refusal('invalid', 'invalid url format: an exit code is from 0 to 255');
  return { kind: exitCode === 0 ? 'success' : 'fail', exitCode };
}

function bodyOf(request: HttpRequest): string {
  try {
    return decodeText(request.bytes().subarray(0, PING_BODY_KEPT));
  } catch (error) {
    // The ping matters more than its log.
    return messageOf(error);
  }
}

async function take(request: HttpRequest, { integration, check, suffix }: Address, engine: Engine): Promise<HttpReply> {
  if (!CHECK_NAME.test(check)) {
    throw new Refusal('invalid', 'invalid url format: a slug is 1 to 100 lower-case letters, digits, _ and -');
  }
  const run = textOf(request.query.rid)?.toLowerCase();
  if (run !== undefined && !UUID.test(run)) throw new Refusal('invalid', 'invalid uuid format: rid must be a UUID');
  const ping = { ...signalOf(suffix), run, body: bodyOf(request) };
  const result = await pingCheck(engine, { integration, check, ping, create: request.query.create === '1' });
  if (result === 'unknown') throw new Refusal('not_found', 'not found');
  if (result === 'full') throw new Refusal('conflict', `the integration already has ${MOST_PULSES} checks`);
  return { headers: HEADERS, ...(result === 'created' ? { status: 201, text: 'Created' } : { text: 'OK' }) };
}

function pingEndpoint(path: string): SenderEndpoint {
  return {
    methods: ['HEAD', 'GET', 'POST', 'PUT'],
    path,
    access: 'own',
    refuse: ({ message }) => ({ text: message }),
    async handle(request, { engine }) {
      const view = await engine.view();
      const address = addressOf(view.config, request.params);
      await admitIntegration(view, view.config.need('integrations', address.integration));
      try {
        return await take(request, address, engine);
      } catch (error) {
        if (error instanceof Refusal && error.code !== 'unavailable') {
          await noteRefusal(engine, address.integration, `A ping for "${address.check}": ${error.message}.`);
        }
        throw error;
      }
    },
  };
}

export const healthchecks = defineSender<Pick<PulseIntegration, 'checks' | 'uuids'>>({
  type: TYPE,
  settings: checkSettings,
  path: (key) => `/ping/${key}`,
  example: (url) => `curl '${url}/example/fail?create=1'`,
  check({ name, checks = [], uuids = {} }, { config, now, refuse, warn }) {
    for (const [index, check] of checks.entries()) {
      const path = ['checks', index, 'cron'];
      try {
        if (timetableOf(check).after(now) === undefined) refuse(path, `"${check.cron}" never comes; check its day`);
      } catch (error) {
        refuse(path, `"${check.cron}" is not a cron line such as "0 1 * * *": ${messageOf(error)}`);
      }
    }
    const declared = new Set(checks.map((check) => check.name));
    const others: PulseIntegration[] = config.list('integrations').filter((other) => other.name !== name);
    const taken = new Set(others.flatMap((other) => Object.values(other.uuids ?? {})).map((one) => one.toLowerCase()));
    for (const [check, uuid] of Object.entries(uuids)) {
      if (!declared.has(check)) warn(['uuids', check], `there is no check "${check}"`);
      if (taken.has(uuid.toLowerCase())) refuse(['uuids', check], 'another check has this UUID');
      taken.add(uuid.toLowerCase());
    }
  },
  endpoints: ['/ping/:first', '/ping/:first/:second', '/ping/:first/:second/:third'].map(pingEndpoint),
});
