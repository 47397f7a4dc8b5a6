import { messageOf, type Path } from '../../contract/errors.ts';
import type { Fields } from '../../contract/json.ts';
import { parseWithProblems } from '../../contract/problems.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { componentOf, type WrittenNode } from './canvas-file.ts';
import { expressionOf, mapTexts, templateOf } from './filling.ts';
import type { GraphNode } from './graph.ts';
import { nodeKinds } from './nodes/index.ts';
import { triggerKinds } from './triggers/index.ts';

/** Paths are within the node. */
export interface Findings {
  refuse(path: Path, message: string): void;
  warn(path: Path, message: string): void;
}

const GIVEN = ['$', '$env', 'root', 'previous', 'run', 'app', 'memory'];

function checkCode(
  node: GraphNode,
  source: string,
  bare: boolean,
  known: string[],
  names: string[],
): string | undefined {
  try {
    const code = bare ? expressionOf(source) : templateOf(source);
    node.readsMemory ||= code.names.includes('memory');
    const stranger = code.names.find((name) => !known.includes(name));
    if (stranger === 'null') return 'unknown name "null"; write nil';
    if (stranger) return `unknown name "${stranger}"${didYouMean(stranger, known)}`;
    // `$.field` is a field of the incoming payload, which nothing here can know.
    const missing = code.nodes.find((name) => !names.includes(name) && !source.includes(`$.${name}`));
    if (missing === undefined) return undefined;
    const spaced = names.find((name) => name.replace(/\s/g, '') === missing.replace(/\s/g, ''));
    const hint = spaced ? `; "${spaced}" differs from it only in its spaces` : didYouMean(missing, names);
    return `there is no node named "${missing}"${hint}`;
  } catch (error) {
    return messageOf(error);
  }
}

function checkSettings(node: GraphNode, names: string[], findings: Findings): void {
  const described = node.kind ?? node.trigger;
  if (!described) return;
  const refuse = (path: Path, message: string): void =>
    findings.refuse(
      ['configuration', ...path],
      message.replace(/^(?=is missing)/, () => `\`${path.at(-1)}\` `),
    );
  const filledLater = new Set<string>();
  mapTexts(node.settings, [], (text, path) => {
    const [field] = path;
    const ofTrigger = field === 'customName' || field === 'templates' ? undefined : 'fixed';
    const filling = node.kind ? node.kind.filling?.[String(field)] : ofTrigger;
    if (filling === 'expression' ? text === '' : !text.includes('{{')) return;
    if (filling === 'fixed') return refuse(path, 'this field takes no expression');
    filledLater.add(String(path));
    const known = field === 'templates' ? ['parameters'] : GIVEN;
    const problem = checkCode(node, text, filling === 'expression', known, names);
    if (problem) refuse(path, problem);
  });
  const fields = Object.keys(described.fields.shape);
  for (const key of Object.keys(node.settings)) {
    if (fields.includes(key) || key === 'customName') continue;
    findings.warn(['configuration', key], `${node.component} ignores "${key}"${didYouMean(key, fields)}`);
  }
  for (const [key, why] of described.ignores?.(node.settings) ?? []) {
    findings.warn(['configuration', key], `"${key}" is ignored, since ${why}`);
  }
  const { value, problems = [] } = parseWithProblems(described.fields, node.settings);
  for (const { path, message } of problems) if (!filledLater.has(String(path))) refuse(path, message);
  const [field, message] = node.kind?.check?.(node.settings) ?? [];
  if (field && message) refuse([field], message);
  if (node.trigger && value) node.settings = { ...value, customName: node.settings.customName };
}

/** An editor saves a field that was left blank as null. */
function withoutBlanks(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
}

/** `names` are those of all the canvas's nodes. */
export function readNode(written: WrittenNode, index: number, names: string[], findings: Findings): GraphNode {
  const component = componentOf(written) ?? '';
  const isTrigger = written.type === 'TYPE_TRIGGER';
  const isNamed = ({ name, aliases }: { name: string; aliases?: string[] }): boolean =>
    name === component || Boolean(aliases?.includes(component));
  const [kind, trigger] = [nodeKinds.find(isNamed), triggerKinds.find(isNamed)];
  const installed = written.integration ?? written.appInstallation;
  const node: GraphNode = {
    id: written.id,
    name: written.name,
    component,
    index,
    isTrigger,
    ...(isTrigger ? { trigger } : { kind }),
    settings: withoutBlanks(written.configuration ?? {}),
    connection: installed?.name || undefined,
    concurrency: { max: written.concurrency?.max ?? 1, key: written.concurrency?.key || undefined },
    readsMemory: false,
    out: [],
    sources: [],
  };
  const noun = isTrigger ? 'trigger' : 'action';
  if (!component) {
    findings.refuse([], `it has no \`component\`; \`tocsin index ${noun}s\` lists them`);
  } else if (isTrigger ? kind : trigger) {
    findings.refuse(['type'], `${component} needs the type ${kind ? 'TYPE_ACTION' : 'TYPE_TRIGGER'}`);
  } else if (!kind && !trigger) {
    const near = didYouMean(
      component,
      isTrigger ? triggerKinds.map(({ name }) => name) : nodeKinds.map(({ name }) => name),
    );
    const hint = near.includes('did you mean') ? near : `; \`tocsin index ${noun}s\` lists those it has`;
    node.error = `tocsin has no ${noun} "${component}"${hint}`;
    findings.warn([], `${node.error}. ${isTrigger ? 'It never fires' : 'A run that reaches it fails there'}`);
  } else if (written.paused) {
    node.error = 'it is paused; remove `paused` from the canvas';
    findings.warn(['paused'], node.error);
  }
  checkSettings(node, names, findings);
  const problem = node.concurrency.key && checkCode(node, node.concurrency.key, false, GIVEN, names);
  if (problem) findings.refuse(['concurrency', 'key'], problem);
  return node;
}
