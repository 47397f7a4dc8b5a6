import { Refusal } from '../contract/errors.ts';
import { credential, type HttpReply } from '../contract/http.ts';
import { heronSettings, MOST_PULSES } from '../contract/pulses.ts';
import { plainLine } from '../contract/text.ts';
import { noteRefusal } from '../engine/alerts/integrations.ts';
import { type Occurrence, recordOccurrences } from '../engine/pulses/occurrences.ts';
import { fieldsOf, isFields, textOf, timeOf } from './payload.ts';
import { defineSender, keyed } from './sender.ts';

const MOST_EVENTS = 10_000;
const LONGEST_NAME = 200;
const SKIPS_NAMED = 100;
const ENVIRONMENTS = new Map([
  ['prod', 'production'],
  ['stage', 'staging'],
  ['stg', 'staging'],
  ['dev', 'development'],
  ['unknown', 'development'],
]);

export const heronRefusal = ({ message }: Refusal): HttpReply => ({ json: { error: message } });

/** Epoch seconds, epoch milliseconds or ISO 8601. An event with any other time counts as of its arrival. */
function timestampOf(value: unknown): number | undefined {
  const number = typeof value === 'number' || typeof value === 'string' ? Number(value) : Number.NaN;
  if (Number.isNaN(number)) return timeOf(value);
  return number < 1e9 ? undefined : Math.round(number < 1e11 ? number * 1000 : number);
}

const lineOf = (value: unknown): string => plainLine(textOf(value)?.slice(0, 2 * LONGEST_NAME) ?? '').toWellFormed();

/** The occurrence, or why there is none. */
function occurrenceOf(item: unknown): Occurrence | string {
  if (!isFields(item)) return 'an event is a JSON object';
  // Heron's SDK writes `event`, and its server reads `event_name`.
  const given = item.event ?? item.event_name;
  const name = typeof given === 'object' ? '' : lineOf(given);
  if (!name) return 'it has no `event` name';
  const service = lineOf(item.service) || 'app';
  const environment = lineOf(item.environment).toLowerCase() || 'production';
  if (Math.max(name.length, service.length, environment.length) > LONGEST_NAME) {
    return `its name, service or environment is longer than ${LONGEST_NAME} characters`;
  }
  return {
    name,
    service,
    environment: ENVIRONMENTS.get(environment) ?? environment,
    at: timestampOf(item.timestamp),
    metadata: item.metadata,
  };
}

function itemsOf(body: unknown): unknown[] {
  const { events, event, event_name } = fieldsOf(body);
  const items = Array.isArray(body) ? body : (events ?? ((event ?? event_name) === undefined ? undefined : [body]));
  if (!Array.isArray(items)) throw new Refusal('invalid', 'Send {"events": [{"event": "payment.completed"}]}.');
  if (items.length > MOST_EVENTS) throw new Refusal('too_large', `Send at most ${MOST_EVENTS} events at once.`);
  return items;
}

export const heron = defineSender({
  type: 'heron',
  settings: heronSettings,
  path: () => '/v1/events',
  example: (url, key) => `curl -d '{"api_key": "${key}", "events": [{"event": "payment.completed"}]}' ${url}`,
  endpoints: [
    keyed({
      methods: ['POST'],
      path: '/v1/events',
      types: ['heron'],
      key: async (request) =>
        textOf(fieldsOf(await request.body()).api_key) ?? textOf(request.query.api_key) ?? credential(request),
      refuse: heronRefusal,
      async handle(request, { name }, engine) {
        const read = itemsOf(await request.body()).map(occurrenceOf);
        const occurrences = read.filter((one) => typeof one !== 'string');
        const full = new Set((await recordOccurrences(engine, name, occurrences)).map((index) => occurrences[index]));
        // The SDK sends a batch again until it gets a 200, so a bad event is named and the rest are kept.
        const skipped = read.flatMap((one, index) => {
          if (typeof one === 'string') return [{ index, reason: one }];
          return full.has(one) ? [{ index, reason: `the integration already has ${MOST_PULSES} pulses` }] : [];
        });
        const [first] = skipped;
        if (first) await noteRefusal(engine, name, `Skipped event ${first.index} of a batch: ${first.reason}.`);
        const count = read.length - skipped.length;
        return { json: { status: 'stored', count, ...(first && { skipped: skipped.slice(0, SKIPS_NAMED) }) } };
      },
    }),
  ],
});
