import { type Context, Drop, defaultOperators, filters, type Liquid, toValue } from 'liquidjs';
import { isPlainMap, type Work } from '../work.ts';

/** What one render carries, among its context's globals, under a key that no template can spell. */
export interface Rendering {
  work: Work;
  now: number | undefined;
  /** Escapes one printed value for the place where it lands. */
  escape(printed: string): string;
}

export const renderingOf = (context: Context): Rendering => context.globals[RENDERING as never];
export const RENDERING = Symbol('rendering');

/** Text that a filter has made fit for its place. It stays so through `assign`, but not through another filter. */
class Encoded extends Drop {
  readonly size: number;

  constructor(private readonly text: string) {
    super();
    this.size = text.length;
  }

  override valueOf(): string {
    return this.text;
  }
}

const ENCODERS = new Set(['json', 'jsonify', 'inspect', 'url_encode', 'cgi_escape', 'raw']);
const SEARCHERS = /^(split|replace|remove)/;

interface Call {
  context: Context;
  token: { args: unknown[] };
}
type Filter = (this: Call, value: unknown, ...args: unknown[]) => unknown;

export function print(printed: unknown): string {
  const value = toValue(printed);
  if (Array.isArray(value)) return value.map(print).join('');
  return isPlainMap(value) ? JSON.stringify(value) : String(value ?? '');
}

export function printEscaped(this: { context: Context }, value: unknown): string {
  const rendering = renderingOf(this.context);
  rendering.work.weigh(value);
  return value instanceof Encoded ? value.valueOf() : rendering.escape(print(value));
}

function standard(name: string): Filter {
  const filter = filters[name];
  return (typeof filter === 'function' ? filter : filter?.handler) as Filter;
}

/** The time that a date filter is given, pinned so that neither the host's clock nor its zone shows. */
function pinned(value: unknown, now: number | undefined): unknown {
  if (value === 'now' || value === 'today') return (now ?? Date.now()) / 1000;
  const zoneless = typeof value === 'string' && /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d[\d:.]*))?$/.exec(value);
  return zoneless ? `${zoneless[1]}T${zoneless[2] ?? '00:00'}Z` : value;
}

const changed: Record<string, Filter> = {
  // An absent value would print nothing, and break the JSON around it.
  json(value, ...args) {
    return standard('json').call(this, toValue(value) ?? null, ...args);
  },
  divided_by(value, divisor) {
    if (Number(divisor) === 0) throw new Error('divided by zero');
    const quotient = Number(standard('divided_by').call(this, value, divisor));
    const written = (this.token.args[0] as { getText?(): string } | undefined)?.getText?.() ?? '';
    return Number.isInteger(Number(value)) && /^-?\d+$/.test(written) ? Math.floor(quotient) : quotient;
  },
  type(value) {
    if (value === null || value === undefined) return 'nil';
    return Array.isArray(value) ? 'array' : isPlainMap(value) ? 'map' : typeof value;
  },
};

/** Replaces each filter with one that pays for what it reads. */
export function installFilters(engine: Liquid): void {
  for (const name of new Set([...Object.keys(filters), ...Object.keys(changed)])) {
    const filter = changed[name] ?? standard(name);
    const encodes = ENCODERS.has(name);
    function handler(this: Call, ...given: unknown[]): unknown {
      const { work, now } = renderingOf(this.context);
      const [value, ...args] = given.map((item) => (item instanceof Encoded ? item.valueOf() : item));
      work.weigh([value, args]);
      if (SEARCHERS.test(name)) work.search(print(value), print(args[0]));
      const result = filter.call(this, name.startsWith('date') ? pinned(value, now) : value, ...args);
      return encodes ? new Encoded(print(result)) : result;
    }
    engine.registerFilter(name, { handler, raw: encodes });
  }
}

/** The standard operators, each of which pays for what it compares. */
export const operators = Object.fromEntries(
  Object.entries(defaultOperators).map(([name, operator]) => {
    if (['and', 'or', 'not'].includes(name)) return [name, operator];
    const metered = (left: unknown, right: unknown, context: Context): ReturnType<typeof operator> => {
      const { work } = renderingOf(context);
      work.weigh([toValue(left), toValue(right)]);
      if (name === 'contains') work.search(toValue(left), toValue(right));
      return operator(left, right as Context, context);
    };
    return [name, metered];
  }),
);
