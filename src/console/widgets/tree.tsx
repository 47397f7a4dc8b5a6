import { type ReactNode, useMemo, useState } from 'react';
import { counted, plainText } from '../../contract/text.ts';
import { useKeys, useShell } from '../shell/hooks.ts';
import { defineKeys } from '../shell/keys.ts';
import { bold, type Line, muted, paragraphs, toned } from '../text/line.ts';
import { List, useCursor } from './list.tsx';
import { TextScreen } from './scroller.tsx';

export const treeKeys = defineKeys('tree', 'Payload tree', {
  toggle: { keys: ['enter', 'space'], label: 'fold', help: 'Fold or unfold; read a long value whole', footer: 20 },
  unfold: { keys: ['l', 'right'], label: 'unfold', help: 'Unfold' },
  fold: { keys: ['h', 'left'], label: 'fold up', help: 'Fold, or go to the parent' },
  copyValue: { keys: ['v'], label: 'copy value', help: 'Copy the value', footer: 21 },
  copyPath: { keys: ['.'], label: 'copy path', help: 'Copy the path, as a template would write it', footer: 22 },
});

interface Node {
  path: string;
  parent: string;
  name: string;
  depth: number;
  value: unknown;
  /** Undefined for a value with nothing inside. */
  open: boolean | undefined;
}

const MOST_NODES = 20_000;
const branches = (value: unknown): [string, unknown][] =>
  typeof value === 'object' && value !== null ? Object.entries(value) : [];

function flatten(root: unknown, name: string, flipped: ReadonlySet<string>): Node[] {
  const nodes: Node[] = [];
  function visit(node: Omit<Node, 'open'>, siblings: number): void {
    const inside = branches(node.value);
    const list = Array.isArray(node.value);
    const usuallyOpen = node.depth < 4 && siblings <= 20 && (node.depth === 0 || inside.length <= 50);
    const open = inside.length > 0 ? usuallyOpen !== flipped.has(node.path) : undefined;
    nodes.push({ ...node, open });
    for (const [key, value] of open ? inside : []) {
      if (nodes.length >= MOST_NODES) return;
      const step = list ? `[${key}]` : /^[a-z_]\w*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
      const child = { path: node.path + step, parent: node.path, name: key, depth: node.depth + 1, value };
      visit(child, list ? inside.length : 0);
    }
  }
  visit({ path: name, parent: name, name, depth: 0, value: root }, 0);
  return nodes;
}

function nodeLine({ name, depth, value, open }: Node): Line {
  const lead = ['  '.repeat(Math.min(depth, 30)), muted(open === undefined ? '  ' : open ? '▾ ' : '+ ')];
  if (open === undefined) {
    return [
      lead,
      muted(`${name}: `),
      typeof value === 'string' && value ? value : toned('info', JSON.stringify(value)),
    ];
  }
  return [lead, name, muted(`  ${counted(branches(value).length, Array.isArray(value) ? 'item' : 'key')}`)];
}

const asText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value, null, 2));

/** Any JSON value as a tree that folds. `name` begins each path. */
export function Tree({ value, name }: { value: unknown; name: string }): ReactNode {
  const shell = useShell();
  const [flipped, setFlipped] = useState<ReadonlySet<string>>(new Set());
  const nodes = useMemo(() => flatten(value ?? null, name, flipped), [value, name, flipped]);
  const cursor = useCursor(nodes, ({ path }) => path);
  const node = cursor.selected;
  function flip({ path }: Node): void {
    const next = new Set(flipped);
    if (!next.delete(path)) next.add(path);
    setFlipped(next);
  }
  const read = ({ path, value: leaf }: Node): void =>
    shell.open(<TextScreen title={bold(path)} lines={(width) => paragraphs(asText(leaf), width)} />);

  useKeys(treeKeys, {
    toggle: node && (() => (node.open === undefined ? read(node) : flip(node))),
    unfold: node && (() => node.open === false && flip(node)),
    fold: node && (() => (node.open ? flip(node) : cursor.select(nodes.findIndex(({ path }) => path === node.parent)))),
    copyValue: node && (() => shell.copy(plainText(asText(node.value)), 'the value')),
    copyPath: node && (() => shell.copy(plainText(node.path), node.path)),
  });
  return <List cursor={cursor} columns={[{ title: '', cell: nodeLine }]} />;
}
