import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { NodeKind, TriggerKind } from '../../engine/workflows/kinds.ts';
import { nodeKinds } from '../../engine/workflows/nodes/index.ts';
import { triggerKinds } from '../../engine/workflows/triggers/index.ts';
import { type Command, defineCommand } from '../command.ts';
import { table } from '../text/table.ts';

type Schema = z.core.JSONSchema.JSONSchema;

interface Entry {
  name: string;
  aliases: string[];
  about: string;
  connection: string | null;
  channels: string[];
  fields: { name: string; required: boolean; schema: Schema }[];
  example: object;
}

function entryOf(kind: NodeKind | TriggerKind): Entry {
  const { name, aliases = [], about, service = null, example } = kind;
  const fields = Object.entries<z.ZodType>(kind.fields.shape).map(([field, schema]) => {
    const { $schema: _, ...described } = z.toJSONSchema(schema, { unrepresentable: 'any' });
    return { name: field, required: !schema.safeParse(undefined).success, schema: described };
  });
  const channels = 'channels' in kind ? kind.channels : ['default'];
  return {
    name,
    aliases,
    about,
    connection: service,
    channels,
    fields,
    example: { timestamp: '2026-01-05T10:00:00.000Z', ...example },
  };
}

function typeText(schema: Schema): string {
  const choices = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (choices) return choices.join('|');
  if (schema.oneOf) return schema.oneOf.map((each) => typeText(each as Schema)).join(' or ');
  if (schema.items) return `[${typeText(schema.items as Schema)}]`;
  const keys = Object.entries(schema.properties ?? {}).map(([key, inner]) => {
    const { const: only, enum: among } = inner as Schema;
    return only === undefined && !among ? key : `${key}: ${typeText(inner as Schema)}`;
  });
  return keys.length > 0 ? `{${keys.join(', ')}}` : String(schema.type ?? 'any');
}

function describe({ name, aliases, about, connection, channels, fields, example }: Entry): string {
  const columns: Record<string, (field: Entry['fields'][number]) => string | undefined> = {
    FIELD: (field) => field.name,
    DEFAULT: ({ required, schema }) => (required ? 'required' : JSON.stringify(schema.default)),
    TAKES: ({ schema }) => [typeText(schema), schema.description].filter(Boolean).join('. '),
  };
  return [
    `${[name, ...aliases].join(', or ')}: ${about}${connection ? `\nNeeds a ${connection} connection` : ''}`,
    table(fields, columns, 'It has no fields.'),
    `Channels: ${channels.join(', ')}`,
    `Example payload:\n${JSON.stringify(example, null, 2)}`,
  ].join('\n\n');
}

function index(noun: string, kinds: readonly (NodeKind | TriggerKind)[]): Command {
  return defineCommand<{ name?: string; from?: string; output?: 'json' }>({
    usage: `index ${noun}s [name]`,
    summary: `List the ${noun}s that a canvas can use, or show one's fields, channels and payload; needs no daemon`,
    flags: [
      { flags: '--name <name>', help: `describe this ${noun}` },
      { flags: '--from <service>', help: 'only those of tocsin, github, slack and so on' },
      { flags: '-o, --output <format>', help: 'json is the same as --json', choices: ['json'] },
    ],
    async run({ args, flags: { name = args[0], from, output }, show: shown }) {
      const show = (value: object, text: () => string): void =>
        shown(value, output ? () => JSON.stringify(value, null, 2) : text);
      const entries = kinds.filter((kind) => !from || kind.name.startsWith(`${from}.`)).map(entryOf);
      if (name === undefined) {
        const columns = {
          NAME: (each: Entry) => each.name,
          CHANNELS: (each: Entry) => each.channels.join(', '),
          WHAT: (each: Entry) => each.about,
        };
        return show(entries, () => table(entries, columns, `No ${noun}s from ${from}.`));
      }
      const entry = entries.find((each) => each.name === name || each.aliases.includes(name));
      if (!entry)
        throw new Refusal(
          'not_found',
          `There is no ${noun} "${name}"${didYouMean(
            name,
            entries.map((each) => each.name),
          )}.`,
        );
      show(entry, () => describe(entry));
    },
  });
}

export const commands = [index('trigger', triggerKinds), index('action', nodeKinds)];
