// The body of Alertmanager's POST /api/v2/alerts. Read by hand and without copying, since this is the hot path.
import { Refusal } from '../contract/errors.ts';
import { shorten } from '../contract/text.ts';
import type { Labels } from '../contract/words.ts';
import { type Post, rememberingLast } from '../engine/expiry/message.ts';
import { fingerprintOf } from './fingerprint.ts';
import { isFields, timeOf } from './payload.ts';

const MOST_ALERTS = 10_000;
const NONE: Labels = {};

/** Alertmanager answers each kind in its own way: a field of the wrong type, one left out, or a value it cannot use. */
export class Fault extends Refusal {
  constructor(
    readonly kind: 'type' | 'missing' | 'value',
    message: string,
  ) {
    super('invalid', message);
  }
}

function textsOf(given: unknown, what: string, keepEmpty: boolean): Labels {
  if (!isFields(given)) throw new Fault('type', `${what} must be an object of texts`);
  let empty = false;
  for (const name in given) {
    const value = given[name];
    if (name === '') throw new Fault('value', `one of its ${what} has no name`);
    if (value === null || (value === '' && !keepEmpty)) empty = true;
    else if (typeof value !== 'string')
      throw new Fault('type', `${what}.${shorten(name, 100)} must be text; put it in quotes`);
  }
  return (empty ? Object.fromEntries(Object.entries(given).filter(([, value]) => value)) : given) as Labels;
}

export function instantOf(given: unknown, what: string): number | undefined {
  if (given === undefined || given === null || given === '') return undefined;
  const time = timeOf(given);
  if (time !== undefined) return time;
  const far = typeof given === 'string' && /^\d{4}-/.test(given) ? Date.parse(given) : Number.NaN;
  if (Number.isNaN(far)) throw new Fault('type', `${what} must be a time such as 2026-01-05T09:00:00Z`);
  // Go's zero time means none; a time in the year 9999 means as late as can be.
  return far > Date.UTC(9000) ? Date.UTC(9998) : undefined;
}

const startOf = rememberingLast((given: unknown) => instantOf(given, 'startsAt'));
const endOf = rememberingLast((given: unknown) => instantOf(given, 'endsAt'));

function postOf(item: unknown): Post {
  if (!isFields(item)) throw new Fault('type', 'it must be an object');
  if (item.labels === undefined || item.labels === null) throw new Fault('missing', 'labels is required');
  const labels = textsOf(item.labels, 'labels', false);
  const fingerprint = fingerprintOf(labels);
  if (fingerprint === NO_LABELS) throw new Fault('value', 'at least one label pair required');
  const startsAt = startOf(item.startsAt);
  const endsAt = endOf(item.endsAt);
  if (startsAt !== undefined && endsAt !== undefined && endsAt < startsAt) {
    throw new Fault('value', 'start time must be before end time');
  }
  const annotations = textsOf(item.annotations ?? NONE, 'annotations', true);
  const link = typeof item.generatorURL === 'string' ? item.generatorURL : undefined;
  return { fingerprint, labels, annotations, link, startsAt, endsAt };
}

const NO_LABELS = fingerprintOf(NONE);

/** The sound alerts, and what is wrong with the first of the others. */
export function readPosts(body: unknown): { posts: Post[]; fault?: Fault } {
  if (!Array.isArray(body)) {
    throw new Fault('type', 'The body must be a JSON list, such as [{"labels": {"alertname": "DiskFull"}}].');
  }
  if (body.length > MOST_ALERTS)
    throw new Refusal('too_large', `A request may hold ${MOST_ALERTS} alerts; send fewer.`);
  const posts: Post[] = [];
  let first: [number, Fault] | undefined;
  for (let index = 0; index < body.length; index++) {
    try {
      posts.push(postOf(body[index]));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      first ??= [index, error];
    }
  }
  if (!first) return { posts };
  const [index, { kind, message }] = first;
  return { posts, fault: new Fault(kind, `Alert ${index + 1}: ${message}. Kept ${posts.length} of ${body.length}.`) };
}
