// Senders' payloads are read leniently: a field of the wrong type must not cost the alert.

import { Refusal } from '../contract/errors.ts';
import { type Fields, isFields } from '../contract/json.ts';
import { shorten } from '../contract/text.ts';
import type { Labels } from '../contract/words.ts';

export { type Fields, isFields };

const MOST_LABELS = 256;
const LONGEST_NAME = 256;
const LONGEST_VALUE = 10_000;
const YEAR_1971 = 31_536_000_000;
const YEAR_9999 = 253_370_764_800_000;

export function fieldsOf(value: unknown): Fields {
  return isFields(value) ? value : {};
}

export function needFields(payload: unknown): Fields {
  if (isFields(payload)) return payload;
  throw new Refusal('invalid', 'The body must be a JSON object, such as {"title": "Disk full"}, or a form.');
}

/** Undefined for nothing and for empty text. */
export function textOf(value: unknown): string | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Nearly all are, and copying them whole is many times quicker than mending each. */
function areSoundLabels(value: unknown): value is Labels {
  if (!isFields(value)) return false;
  let count = 0;
  for (const name in value) {
    const text = value[name];
    if (typeof text !== 'string' || text === '' || text.length > LONGEST_VALUE) return false;
    if (name.length > LONGEST_NAME || ++count > MOST_LABELS) return false;
  }
  return true;
}

/** Empty values are left out, as in Prometheus. */
export function labelsOf(value: unknown): Labels {
  if (areSoundLabels(value)) return { ...value };
  const labels: [string, string][] = [];
  for (const [name, given] of Object.entries(fieldsOf(value))) {
    const text = textOf(given);
    if (text !== undefined && labels.length < MOST_LABELS)
      labels.push([shorten(name, LONGEST_NAME), shorten(text, LONGEST_VALUE)]);
  }
  return Object.fromEntries(labels);
}

/** Epoch milliseconds of an ISO time. Go's zero time, in year 1, means none. */
export function timeOf(value: unknown): number | undefined {
  const time = typeof value === 'string' ? Date.parse(value) : Number.NaN;
  return time > YEAR_1971 && time < YEAR_9999 ? time : undefined;
}

export function prettyJson(payload: unknown): string {
  return JSON.stringify(payload, null, 2);
}
