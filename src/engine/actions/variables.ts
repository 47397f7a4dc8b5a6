import { messageOf } from '../../contract/errors.ts';
import { compileLiquid, type LiquidOptions } from '../../languages/liquid/index.ts';
import type { View } from '../kernel.ts';
import { valuesIn } from '../secrets/reader.ts';
import { type Definition, templatesOf } from './definitions.ts';
import type { Fields } from './event-data.ts';
import type { RunData, RunRow } from './runs.ts';

/** The secret whose keys templates read as `env.NAME`. */
const ENV_SECRET = 'env';
/** The daemon's own keys and its way into its store. */
const WITHHELD = /^(TOCSIN_|PG[A-Z])/;

/** The `env.NAME`s that its templates use: from the secret `env`, or else from the daemon's environment. */
export async function environmentFor(view: View, definition: Definition): Promise<Record<string, string | undefined>> {
  const tags = templatesOf(definition).flatMap(([, source]) => source.match(/\{[{%].*?[%}]\}/gs) ?? []);
  const names = tags.flatMap((tag) =>
    [...tag.matchAll(/(?<![\w.])env(?:\.|\[["'])(\w+)/g)].map(([, name = '']) => name),
  );
  if (names.length === 0) return {};
  const row = await view.db.selectFrom('secrets').selectAll().where('name', '=', ENV_SECRET).executeTakeFirst();
  const inherited = Object.entries(process.env).filter(([name]) => !WITHHELD.test(name));
  const all = new Map([...inherited, ...Object.entries(row ? valuesIn(view, row) : {})]);
  return Object.fromEntries(names.map((name) => [name, all.get(name)]));
}

export function unsetWarning(name: string): string {
  return `env.${name} is not set, so it prints nothing; add the key ${name} to the secret "${ENV_SECRET}" (\`tocsin secrets set\`)`;
}

/** What one run's templates read. */
export class Variables {
  private constructor(
    readonly all: Fields,
    private readonly now: number,
  ) {}

  static async of(view: View, row: RunRow, { outline }: Definition, env: Fields): Promise<Variables> {
    const { fields, signal }: RunData = JSON.parse(row.data);
    // Read here, not in the alert's own commit, since a payload can be large.
    const sent = await view.db
      .selectFrom('signals')
      .select('payload')
      .where('group_number', '=', row.group_number ?? 0)
      .where('id', '<=', signal ?? 0)
      .orderBy('id', 'desc')
      .limit(1)
      .executeTakeFirst();
    const event = {
      ...(sent && { data: JSON.parse(sent.payload) }),
      ...fields,
      parameters: JSON.parse(row.parameters),
    };
    const action = { id: outline.slug, name: outline.name, slug: outline.slug };
    return new Variables({ ...event, event, action, env }, view.now);
  }

  /** The same, but for all that came from outside: only what an admin wrote or listed is left. */
  trusted({ outline }: Definition): Variables {
    const given = this.all.parameters as Fields;
    const listed = outline.parameters.flatMap(({ name, options }) => (options ? [[name, given[name]]] : []));
    return new Variables(
      { env: this.all.env, action: this.all.action, parameters: Object.fromEntries(listed) },
      this.now,
    );
  }

  render(place: string, source: string, safe?: LiquidOptions['escape']): string {
    try {
      return compileLiquid(source).render(this.all, { now: this.now, escape: safe });
    } catch (error) {
      throw new Error(`${place}: ${messageOf(error)}`);
    }
  }

  /** Each defined parameter, then the file's own. One that comes out empty takes the event's field of that name. */
  parameters({ outline, parameters }: Definition): Record<string, string> {
    const given = new Map(Object.entries(this.all.parameters as Fields));
    const written = Object.entries(parameters).map(([name, source]) => {
      const field = this.all[name];
      return [name, this.render(`parameters.${name}`, source) || (typeof field === 'string' ? field : '')];
    });
    return Object.fromEntries([
      ...outline.parameters.map(({ name }) => [name, String(given.get(name) ?? '')]),
      ...written,
    ]);
  }
}
