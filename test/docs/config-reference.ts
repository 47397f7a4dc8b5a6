import { configSchema } from '../../src/cli/file-kinds/config-offline.ts';
import { jsonSchema } from '../../src/contract/schemas.ts';
import { singular } from '../../src/engine/config/config.ts';

const HEAD = `# Config reference

Made by \`npm run reference\` from the schemas that \`apply\` checks. [Config](config.md) says how to apply a file, and
\`tocsin schema show config\` gives the same as JSON Schema, for an editor.

A **bold** key is required wherever its parent is written. \`a[].b\` is the key \`b\` of each entry in the list \`a\`.
A secret is left out of \`export\`, and keeps its stored value when a file omits it. So is an address that has a
password or a query. A wall time is \`2026-01-05T09:00\`, and a [window](schedules.md#time-windows) \`mon-fri 09:00-17:00\`.
`;

/** Where each section is explained. */
const GUIDES = {
  users: '[people](config.md#people) and [personal rules](escalation.md#personal-rules)',
  teams: '[restricted teams](teams.md)',
  schedules: '[schedules](schedules.md) and [calendars](schedules-calendars.md)',
  destinations: '[destinations](destinations.md)',
  chains: '[chains](escalation.md)',
  integrations: '[alerts](alerts.md), [senders](senders.md), [fleet](fleet.md) and [pulses](pulses.md)',
  inhibitions: '[inhibition](silences.md#inhibition)',
  services: '[the catalog](firehydrant.md#catalog)',
  environments: '[the catalog](firehydrant.md#catalog)',
  functionalities: '[the catalog](firehydrant.md#catalog)',
  webhooks: '[outgoing webhooks](webhooks.md)',
  spare_shifts: "[Grafana OnCall's shifts](oncall-api.md#shifts)",
  connections: '[secrets and connections](secrets.md)',
};

const LANGUAGES = {
  jinja: 'Jinja',
  cel: 'CEL',
  regex: 'RE2 pattern',
  transposer: 'JavaScript',
  matchers: 'label matchers',
};
const code = (text) => `\`${text}\``;
const optionsOf = (node) => node.anyOf ?? node.oneOf;
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

function numberOf({ type, minimum, maximum }) {
  const [least, most] = [minimum, maximum].map((end) => Math.abs(end) < 1e9 && end.toLocaleString('en'));
  const noun = type === 'integer' ? 'whole number' : 'number';
  if (least && most) return `${noun} from ${least} to ${most}`;
  return least ? `${noun} from ${least}` : noun;
}

function wordsFor(node) {
  if (optionsOf(node)) return [...new Set(optionsOf(node).map(wordsFor))].join(', or ');
  if ('const' in node) return code(node.const);
  if (node.enum) return node.enum.map(code).join(' ');
  if (node['x-secret']) return node['x-secret'] === true ? 'secret' : 'address';
  if (node['x-names']) return `${singular(node['x-names'])} name`;
  if (node['x-language']) return LANGUAGES[node['x-language']] ?? node['x-language'];
  if (node.format?.startsWith('tocsin-')) return node.format.replace('tocsin-', '').replaceAll('-', ' ');
  if (node.type === 'array')
    return `list of ${optionsOf(node.items) ? `(${wordsFor(node.items)})` : wordsFor(node.items)}`;
  if (node.type === 'object') return node.properties ? 'keys' : `map of ${wordsFor(node.additionalProperties ?? {})}`;
  if (node.type === 'integer' || node.type === 'number') return numberOf(node);
  return { string: 'text', boolean: 'true or false' }[node.type] ?? 'anything';
}

/** Each object with keys of its own that `node` may hold, and the path to it. */
function objectsIn(node, path) {
  if (optionsOf(node)) return optionsOf(node).flatMap((option) => objectsIn(option, path));
  if (node.items) return objectsIn(node.items, `${path}[]`);
  if (node.properties) return [[node, path]];
  return node.additionalProperties ? objectsIn(node.additionalProperties, `${path}.NAME`) : [];
}

/** `[key, value, meaning]`, depth first. `listed` holds the objects that have their rows, so that none has them twice. */
function rowsOf({ properties, required = [] }, prefix, section, listed) {
  return Object.entries(properties).flatMap(([key, node]) => {
    const value = key === 'timezone' ? 'IANA time zone' : wordsFor(node);
    const path = `${prefix}${key}`;
    const isRequired = required.includes(key);
    const usual =
      node.default === undefined ? '' : `${code(JSON.stringify(node.default).replaceAll('"', ''))} unless given`;
    const meaning = [node.description, usual];
    const within = objectsIn(node, path).flatMap(([object, at]) => {
      const earlier = listed.find((each) => same(each.properties, object.properties));
      if (earlier && !earlier.path.startsWith(`${section}.${path}[`)) meaning.push(`Keys as in ${code(earlier.path)}`);
      if (!earlier) listed.push({ properties: object.properties, path: `${section}.${at}` });
      return earlier ? [] : rowsOf(object, `${at}.`, section, listed);
    });
    return [[isRequired ? `**${code(path)}**` : code(path), value, meaning.filter(Boolean).join('. ')], ...within];
  });
}

function table(rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
  return `| Key | Value | Meaning |\n|---|---|---|\n${rows.map(line).join('')}`;
}

/** What every `type` has, then what each adds. Types that add the same share a table. */
function tablesByType(options, section, listed) {
  const [{ properties, required }] = options;
  const isShared = ([key, node]) => options.every((option) => same(option.properties[key], node));
  const shared = Object.fromEntries(Object.entries(properties).filter(isShared));
  const type = { enum: options.map((option) => option.properties.type.const) };
  const common = rowsOf({ properties: { name: shared.name, type, ...shared }, required }, '', section, listed);

  const added = new Map();
  for (const option of options) {
    const own = Object.entries(option.properties).filter(([key]) => key !== 'type' && !(key in shared));
    if (own.length === 0) continue;
    const text = table(rowsOf({ ...option, properties: Object.fromEntries(own) }, '', section, [...listed]));
    added.set(text, [...(added.get(text) ?? []), code(option.properties.type.const)]);
  }
  return [table(common), ...[...added].map(([text, types]) => `### ${section} of type ${types.join(', ')}\n\n${text}`)];
}

/** docs/config-reference.md */
export function configReference() {
  const { properties } = jsonSchema(configSchema(), 'input');
  const order = [...new Set([...Object.keys(GUIDES), ...Object.keys(properties)])];
  const listed = [];
  const sections = order.flatMap((section) => {
    const entry = properties[section].items ?? properties[section];
    const head = `## ${section}\n${GUIDES[section] ? `\nSee ${GUIDES[section]}.\n` : ''}`;
    if (optionsOf(entry)) return [head, ...tablesByType(optionsOf(entry), section, listed)];
    const earlier = listed.find((each) => same(each.properties, entry.properties));
    if (earlier) return [`${head}Keys as in ${code(earlier.path)}.\n`];
    listed.push({ properties: entry.properties, path: section });
    return [head, table(rowsOf(entry, '', section, listed))];
  });
  const contents = `${order.map((section) => `[${section}](#${section})`).join(' · ')}\n`;
  return [HEAD, contents, ...sections].join('\n');
}
