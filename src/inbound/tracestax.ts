import { Refusal } from '../contract/errors.ts';
import { fleetSettings } from '../contract/fleet/index.ts';
import { credential, type HttpReply, type HttpRequest } from '../contract/http.ts';
import { noteRefusal } from '../engine/alerts/integrations.ts';
import { FLEET_TYPE } from '../engine/fleet/fleets.ts';
import { record } from '../engine/fleet/record.ts';
import type { Report } from '../engine/fleet/reports.ts';
import { fieldsOf, isFields } from './payload.ts';
import { defineSender, keyed, type SenderEndpoint } from './sender.ts';
import { EVENT_BYTES, type EventKind, type Fault, readEvent } from './tracestax-events.ts';

const MOST_EVENTS = 100;
/** The SDKs send events of up to 512 KB, and send a refused batch again for ever. */
const BATCH_BYTES = MOST_EVENTS * 512 * 1024 + EVENT_BYTES;
const SINGLE_BYTES = 4 * 2 ** 20;

interface Sorted {
  reports: Report[];
  skipped: (Fault & { index: number })[];
}

function eventsOf(body: unknown): { events: unknown[]; batched: boolean } {
  const list = Array.isArray(body) ? body : fieldsOf(body).events;
  if (list === undefined && isFields(body)) return { events: [body], batched: false };
  if (!Array.isArray(list)) throw new Refusal('invalid', 'The body must be one event, or {"events": [...]}.');
  if (list.length > MOST_EVENTS) {
    throw new Refusal('too_large', `A batch holds at most ${MOST_EVENTS} events, not ${list.length}; split it.`);
  }
  return { events: list, batched: true };
}

async function sort(request: HttpRequest, kind: EventKind): Promise<Sorted> {
  const { events, batched } = eventsOf(await request.body());
  const measure = request.bytes().length > EVENT_BYTES;
  const sorted: Sorted = { reports: [], skipped: [] };
  events.forEach((event, index) => {
    const read = readEvent(event, kind, measure);
    if ('fault' in read) sorted.skipped.push({ ...read, index });
    else sorted.reports.push(read);
  });
  // Refusing a batch would hold up its good events, and all that come after them.
  const refused = sorted.reports.length === 0 && sorted.skipped.find(({ tooLarge }) => tooLarge || !batched);
  if (refused)
    throw new Refusal(refused.tooLarge ? 'too_large' : 'invalid', `This event is refused: ${refused.fault}.`);
  return sorted;
}

function refuse({ code, message }: Refusal): HttpReply {
  const json = { error: { code, message } };
  // The SDKs know a bad key only as 401, and a pause only by this header.
  if (code === 'forbidden') return { status: 401, json: { error: { code: 'unauthorized', message } } };
  return code === 'unavailable' || code === 'throttled' ? { json, headers: { 'x-retry-after': '5' } } : { json };
}

function endpoint(path: string, kind: EventKind, bodyLimit = SINGLE_BYTES): SenderEndpoint {
  return keyed({
    methods: ['POST'],
    path,
    types: [FLEET_TYPE],
    bodyLimit,
    refuse,
    key: credential,
    async handle(request, { name }, engine) {
      const { reports, skipped } = await sort(request, kind);
      const [first] = skipped;
      const [{ duplicates, dumps }] = await Promise.all([
        record(engine, name, reports, kind === 'heartbeat'),
        first &&
          noteRefusal(engine, name, `Skipped ${skipped.length} of a batch; event ${first.index}: ${first.fault}.`),
      ]);
      const rejected = skipped.map(({ index, fault }) => ({ index, error: fault }));
      const json = { ok: true, accepted: reports.length, duplicates, rejected };
      if (kind !== 'heartbeat') return { json };
      // Node and Python look for these at the top, Go and Ruby under `directives`.
      const commands = dumps.map((id) => ({ id, type: 'thread_dump' }));
      const directives = { pause_ingest: false, pause_until_ms: null, commands };
      return { json: { ...json, ...directives, directives } };
    },
  });
}

const SAMPLE = { worker: { key: 'worker-1', queues: ['default'] } };

export const tracestax = defineSender({
  type: FLEET_TYPE,
  settings: fleetSettings,
  // The SDKs take a base address and add the paths themselves.
  path: () => '',
  example: (url, key) => `curl -H 'Authorization: Bearer ${key}' -d '${JSON.stringify(SAMPLE)}' ${url}/v1/heartbeat`,
  endpoints: [
    endpoint('/v1/ingest', 'task_event', BATCH_BYTES),
    endpoint('/v1/heartbeat', 'heartbeat'),
    endpoint('/v1/snapshot', 'snapshot'),
    endpoint('/v1/lineage', 'lineage'),
    endpoint('/v1/dump', 'dump'),
  ],
});
