import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { messageOf, Refusal } from '../contract/errors.ts';
import { DEPTH_LIMIT, MOST_VALUES } from '../contract/http.ts';
import { nestsDeeper } from '../contract/json.ts';
import { decodeText } from '../contract/text.ts';

const SEARCHED_LENGTH = 256 * 1024;

export function tooLarge(limit: number): Refusal {
  return new Refusal(
    'too_large',
    `The body is over the limit of ${limit.toLocaleString('en')} bytes; send less at once.`,
  );
}

/** Gzip is known by its first bytes, since senders often leave out the header. */
export function unzip(bytes: Buffer, encoding: string | undefined, limit: number): Buffer {
  const gzipped = bytes[0] === 0x1f && bytes[1] === 0x8b;
  if (!gzipped && encoding !== 'deflate' && encoding !== 'br') return bytes;
  try {
    return (encoding === 'br' ? brotliDecompressSync : unzipSync)(bytes, { maxOutputLength: limit });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(limit);
    throw new Refusal('invalid', `The body cannot be unzipped: ${messageOf(error)}.`);
  }
}

/** Where JSON.parse gave up; undefined for "Unexpected token", which does not say. */
function statedPlace(text: string): number | undefined {
  try {
    JSON.parse(text);
  } catch (error) {
    const message = messageOf(error);
    if (message.endsWith('is not valid JSON')) return undefined;
    return Number(/at position (\d+)/.exec(message)?.[1] ?? text.length);
  }
  return text.length;
}

function placeOfFault(text: string): number {
  const stated = statedPlace(text);
  if (stated !== undefined) return stated;
  // The shortest beginning that has the same fault ends with the token.
  let [good, bad] = [0, Math.min(text.length, SEARCHED_LENGTH)];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (statedPlace(text.slice(0, middle)) === undefined) bad = middle;
    else good = middle;
  }
  return good;
}

/** A quote after `{` or `,` and before a key and `":` cannot be inside a string, where the second would be escaped. */
const LONG_ID = /([{,]\s*"[\w.-]{0,64}(?:id|key|fingerprint|alias)"\s*:\s*)([1-9]\d{15,63})(?=\s*[,}])/gi;

/** Two 64-bit ids can round to one number, which would join their alerts and lose a page. Such ids become text. */
function withExactIds(text: string, parsed: unknown): unknown {
  if (!/:\s*\d{16}/.test(text)) return parsed;
  const exact = text.replace(LONG_ID, (whole, key, id) => (Number.isSafeInteger(Number(id)) ? whole : `${key}"${id}"`));
  return exact.length === text.length ? parsed : JSON.parse(exact);
}

/** The values in JSON, counted without building them: the first, and one after each comma and each opening bracket. */
function countValues(text: string): number {
  let [count, opened] = [1, false];
  for (let at = 0; at < text.length && count <= MOST_VALUES; at++) {
    const char = text[at] as string;
    if (char <= ' ') continue;
    if (char === ',' || (opened && char !== ']' && char !== '}')) count++;
    opened = char === '[' || char === '{';
    if (char === '"') for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
  }
  return count;
}

function tooManyValues(): Refusal {
  return new Refusal('too_large', `The body holds more than ${MOST_VALUES} values; send less at once.`);
}

export function parseJson(text: string): unknown {
  if (text.length > 2 * MOST_VALUES && countValues(text) > MOST_VALUES) throw tooManyValues();
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const at = placeOfFault(text);
    const lines = text.slice(0, at).split('\n');
    const place = `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1} (position ${at})`;
    const cause = messageOf(error).replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '');
    throw new Refusal(
      'invalid',
      `The body is not valid JSON ${at === SEARCHED_LENGTH - 1 ? 'past' : 'at'} ${place}: ${cause}.`,
    );
  }
  if (nestsDeeper(value, DEPTH_LIMIT))
    throw new Refusal('invalid', `The body nests deeper than ${DEPTH_LIMIT} levels; flatten it.`);
  return withExactIds(text, value);
}

async function multipartFields(bytes: Buffer, type: string): Promise<[string, unknown][]> {
  const form = await new Response(bytes, { headers: { 'content-type': type } }).formData().catch(() => {
    throw new Refusal('invalid', 'The multipart body cannot be read; send JSON instead.');
  });
  const fields = [...form];
  if (fields.some(([, value]) => typeof value !== 'string'))
    throw new Refusal('invalid', 'Files cannot be uploaded; send fields or JSON.');
  return fields;
}

/** Reads a body by what it is, since `curl -d` calls JSON a form and SNS calls it plain text. */
export async function parseBody(bytes: Buffer, contentType = ''): Promise<unknown> {
  const text = decodeText(bytes);
  if (!/\S/.test(text)) return undefined;
  const multipart = /^multipart\/form-data/i.test(contentType);
  if (/^\s*[[{"]/.test(text) || !(multipart || /^[^\s=&]+=/.test(text))) return parseJson(text);
  if (!multipart && text.split('&', MOST_VALUES + 1).length > MOST_VALUES) throw tooManyValues();
  const form = Object.fromEntries(
    multipart ? await multipartFields(bytes, contentType) : new URLSearchParams(text.trim()),
  );
  // Some senders wrap their JSON in a form with one field.
  const wrapped = Object.keys(form).length === 1 ? (form.payload ?? form.data) : undefined;
  return typeof wrapped === 'string' && wrapped.startsWith('{') ? parseJson(wrapped) : form;
}
