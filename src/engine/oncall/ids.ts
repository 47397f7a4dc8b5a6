// Grafana OnCall's ids: a prefix and twelve characters. Its API and the events of outgoing webhooks both use them.
import type { Ids, NamedKind, Names } from '../../contract/oncall/wire.ts';
import type { Config } from '../config/config.ts';
import { ALPHABET, digest } from '../ids.ts';

const PREFIXES = { users: 'U', teams: 'T', schedules: 'S', chains: 'F', integrations: 'C', webhooks: 'WH' };
const BASE = BigInt(ALPHABET.length);

function twelve(number: bigint): string {
  const place = (index: number): bigint => BASE ** BigInt(11 - index);
  return Array.from({ length: 12 }, (_, index) => ALPHABET[Number((number / place(index)) % BASE)]).join('');
}

/** For what has no id of its own: the same words always give the same one. */
export function derivedId(...words: unknown[]): string {
  return twelve(BigInt(`0x${digest(JSON.stringify(words)).slice(0, 20)}`));
}

/** For a row that is known by its number. */
export function numberedId(prefix: string, number: number): string {
  return prefix + twelve(BigInt(number));
}

/** The reverse of `numberedId`; 0, which no row has, for any other text. */
export function numberIn(prefix: string, id: string): number {
  const digits = [...id.slice(prefix.length)].map((character) => ALPHABET.indexOf(character));
  if (!id.startsWith(prefix) || digits.length !== 12 || digits.includes(-1)) return 0;
  const number = digits.reduce((sum, digit) => sum * ALPHABET.length + digit, 0);
  return Number.isSafeInteger(number) ? number : 0;
}

export function idsIn(config: Config): Ids {
  return (kind, name) => {
    const resource = config.resource(kind, name ?? '');
    return resource ? PREFIXES[kind] + resource.id : null;
  };
}

function namesById({ resources }: Config): Map<string, string> {
  return new Map(resources.map(({ kind, id, name }) => [`${kind} ${PREFIXES[kind as NamedKind]}${id}`, name]));
}

/** A name is taken in place of an id too, which spares a script the look-up. */
export function namesIn(config: Config): Names {
  return (kind, id) => config.derive(namesById).get(`${kind} ${id}`) ?? config.resource(kind, id)?.name;
}

/** Direct pages, and integrations that were deleted, have groups and no resource. */
export function integrationId(config: Config, name: string): string {
  return idsIn(config)('integrations', name) ?? `C${derivedId('integration', name)}`;
}

/** `key` is the route's part in its groups' identity: empty for the default route. */
export function routeId(config: Config, integration: string, key: string): string {
  return `R${derivedId(integrationId(config, integration), key)}`;
}
