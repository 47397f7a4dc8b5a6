// The limits of single fields, found by walking the schemas that check them.
import { z } from 'zod';
import { configSchema } from '../../src/cli/file-kinds/config-offline.ts';
import { actionsFile } from '../../src/contract/actions/file.ts';
import { pagingTests } from '../../src/contract/insight/tests.ts';
import { operations } from '../../src/contract/operations.ts';
import { canvasFile } from '../../src/engine/workflows/canvas-file.ts';
import { nodeKinds } from '../../src/engine/workflows/nodes/index.ts';
import { triggerKinds } from '../../src/engine/workflows/triggers/index.ts';
import { canvas } from '../support/canvas.ts';
import { keyed, letters } from './row.ts';

const UUID = '00000000-0000-4000-8000-000000000000';
const KINDS = {
  maxLength: { unit: 'characters', make: letters },
  maxItems: { unit: 'items', make: (count) => Array(count).fill(null) },
  maxProperties: {
    unit: 'keys',
    make: (count, { additionalProperties: { type } }) => keyed(count, type === 'integer' ? 1 : UUID),
  },
  maximum: { unit: '', make: Number },
};

const isUnbounded = (node) =>
  ({
    string:
      !node.maxLength &&
      !node.enum &&
      !node.const &&
      !node.format &&
      /[+*]|^$/.test(node.pattern?.replace(/\\.|\[[^\]]*\]/g, '.') ?? ''),
    array: !node.maxItems && !node.prefixItems,
    object: !node.properties && !node.maxProperties,
  })[node.type];

/** Each place in a schema. `within(value)` gives a document that has just that place filled. */
function* places(node, path, within) {
  yield { node, path, within };
  for (const option of node.anyOf ?? node.oneOf ?? []) yield* places(option, path, within);
  if (node.items) yield* places(node.items, [...path, 0], (value) => within([value]));
  if (node.additionalProperties) yield* places(node.additionalProperties, [...path, 'any'], (any) => within({ any }));
  const fields = Object.entries(node.properties ?? {});
  const fixed = Object.fromEntries(fields.flatMap(([name, field]) => (field.const ? [[name, field.const]] : [])));
  for (const [name, field] of fields)
    yield* places(field, [...path, name], (value) => within({ ...fixed, [name]: value }));
}

const source = (owner, schema, send) =>
  [...places(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }), [], (value) => value)].map((place) => ({
    ...place,
    owner: owner(place.path),
    send,
  }));
const saveCanvas = (site, document) => site.call('canvases.save', { document, dry_run: true });

const given = [
  ...source(
    ([section]) => `Config: \`${section}\``,
    configSchema(),
    (site, config) => site.check(config),
  ).map((place) => ({ ...place, skip: 1 })),
  ...Object.entries(operations).flatMap(([name, { input }]) =>
    source(
      () => `API: \`${name.split('.')[0]}\``,
      input,
      (site, fields) => site.call(name, fields),
    ).map((place) => ({ ...place, operation: name.split('.')[1] })),
  ),
  ...source(
    () => 'An actions file',
    actionsFile,
    (site, file) => site.call('actions.apply', { file, dry_run: true }),
  ),
  ...source(() => 'A file of paging tests', pagingTests),
];
/** A canvas bounds whatever is inside it. */
const inCanvas = [
  ...source(() => 'A canvas', canvasFile, saveCanvas),
  ...[...triggerKinds, ...nodeKinds].flatMap(({ name, fields }) =>
    source(
      () => `Node: \`${name}\``,
      fields,
      (site, settings) => saveCanvas(site, canvas({ one: [name, settings] })),
    ),
  ),
];

const dotted = (path) =>
  path
    .map((part) => (part === 0 ? '[]' : part === 'any' ? '.*' : `.${part}`))
    .join('')
    .replace(/^(\[\])?\.?/, '');

/** Fields that only the size of a whole request or file bounds. */
export const unbounded = [
  ...new Set(
    given
      .filter(({ node }) => isUnbounded(node))
      .map(({ owner, path, skip }) => `${owner} ${dotted(path.slice(skip))}`.trim()),
  ),
];

/** `schedules.preview` takes whole schedules, whose fields are the config's. */
const isRepeat = ({ operation, path }) =>
  operation === 'preview' && ['schedule', 'nested'].includes(path[0]) && path.length > 1;

const found = [...given, ...inCanvas]
  .filter((place) => !isRepeat(place))
  .flatMap(({ node, path, within, skip, ...rest }) =>
    Object.entries(KINDS).flatMap(([keyword, { unit, make }]) => {
      const most = node[keyword];
      if (!(most < Number.MAX_SAFE_INTEGER)) return [];
      const isName = most === 200 && Boolean(node.pattern?.includes('\\p{Cc}'));
      return {
        ...rest,
        path,
        field: dotted(path.slice(skip)),
        most,
        unit,
        isName,
        sized: (size) => within(make(size, node)),
      };
    }),
  );

/** A field that every type of integration has is here once. */
export const fieldLimits = [
  ...new Map(
    found.map((limit) => [[limit.owner, limit.operation, limit.field, limit.most, limit.unit].join(), limit]),
  ).values(),
];
