import { Refusal } from '../../contract/errors.ts';
import type { SecretRef } from '../../contract/secrets.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { View } from '../kernel.ts';
import { unseal } from './cipher.ts';

export interface SecretRow {
  name: string;
  /** JSON, in the clear, so that they can be listed. */
  keys: string;
  sealed: string;
  updated_at: number;
  updated_by: string;
}

declare module '../../store/tables.ts' {
  interface Tables {
    secrets: SecretRow;
  }
}

export const MASK = '***';
/** Masking anything shorter would garble ordinary output, and give the value away by what is missing. */
const SHORTEST_MASKED = 4;

export function valuesIn({ engine }: View, row: SecretRow): Record<string, string> {
  return JSON.parse(unseal(engine, `secret "${row.name}"`, row.sealed));
}

export async function secretNamed({ db }: View, name: string): Promise<SecretRow> {
  const row = await db.selectFrom('secrets').selectAll().where('name', '=', name).executeTakeFirst();
  if (row) return row;
  const names = (await db.selectFrom('secrets').select('name').execute()).map((each) => each.name);
  throw new Refusal('not_found', `There is no secret "${name}"${didYouMean(name, names)}; see \`tocsin secrets set\`.`);
}

/** Reads secrets for one piece of work, and then keeps what it read out of that work's output. */
export class SecretReader {
  /** Longest first, so that a value is masked whole before any part of it. */
  private forms: string[] = [];

  constructor(private readonly view: View) {}

  async read({ secret, key }: SecretRef): Promise<string> {
    const values = valuesIn(this.view, await secretNamed(this.view, secret));
    const value = Object.hasOwn(values, key) ? values[key] : undefined;
    if (value !== undefined) return this.hide(value);
    throw new Refusal(
      'not_found',
      `The secret "${secret}" has no key "${key}"${didYouMean(key, Object.keys(values))}.`,
    );
  }

  /** Masks this too, as it is and in the forms that a peer may echo it in. Gives it back. */
  hide(value: string): string {
    const encoded = [JSON.stringify(value).slice(1, -1), encodeURIComponent(value.toWellFormed())];
    const lines = value.split('\n').map((line) => line.trim());
    const forms = [value, ...lines, ...encoded, Buffer.from(value).toString('base64')];
    const long = value.length < SHORTEST_MASKED ? [] : forms.filter((form) => form.length >= SHORTEST_MASKED);
    this.forms = [...new Set([...this.forms, ...long])].sort((a, b) => b.length - a.length);
    return value;
  }

  /** Text, or any JSON value. */
  mask<Value>(value: Value): Value {
    if (this.forms.length === 0) return value;
    if (typeof value === 'string') {
      return this.forms.reduce((text, form) => text.replaceAll(form, MASK), value as string) as Value;
    }
    if (typeof value === 'number') return (this.forms.includes(String(value)) ? MASK : value) as Value;
    if (Array.isArray(value)) return value.map((item) => this.mask(item)) as Value;
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [this.mask(key), this.mask(item)])) as Value;
  }
}
