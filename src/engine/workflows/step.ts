import { messageOf } from '../../contract/errors.ts';
import type { Fields } from '../../contract/json.ts';
import { shorten } from '../../contract/text.ts';
import type { Change } from '../kernel.ts';
import { chainOf } from './chain.ts';
import { expressionOf, fill, mapTexts, templateOf } from './filling.ts';
import type { GraphNode, Version } from './graph.ts';
import type { Item } from './items.ts';
import type { NodeKind, Step } from './kinds.ts';
import { memoryFunctions, recall } from './memory.ts';
import type { RunRow } from './tables.ts';

interface Source {
  change: Change;
  row: RunRow;
  version: Version;
  items: ReadonlyMap<number, Item>;
}

/** What a node's functions are given. An item's settings are filled in once, when first needed. */
export async function stepOf(run: Source, item: Item, node: GraphNode, kind: NodeKind): Promise<Step<Fields>> {
  const { change, version } = run;
  const { now } = change;
  const memory = node.readsMemory ? memoryFunctions(await recall(change, version.canvas)) : undefined;
  let built: Fields | undefined;
  const variables = (): Fields => {
    built ??= { ...chainOf(run, item.inputs), memory };
    return built;
  };
  function evaluate(source: string): unknown {
    try {
      return expressionOf(source).evaluate(variables(), { now });
    } catch (error) {
      throw new Error(`${messageOf(error)}, in ${shorten(source.trim(), 200)}`);
    }
  }
  return {
    change,
    get settings() {
      item.settings ??= fill(kind, node.settings, variables, now);
      return item.settings;
    },
    memo: item.memo,
    run: run.row,
    canvas: version.name,
    node: node.name,
    startedAt: item.started_at ?? now,
    inputs: item.inputs.flatMap(([id, index]) => {
      const from = run.items.get(id);
      const payload = from?.outputs[index];
      return from && payload ? { ...payload, node: from.node, item: id } : [];
    }),
    sources: node.sources,
    evaluate,
    holds(condition) {
      const value = evaluate(condition);
      if (typeof value === 'boolean') return value;
      throw new Error(`the condition gave ${shorten(JSON.stringify(value ?? null), 80)}, not true or false`);
    },
    typed: (value) => mapTexts(value, [], (text) => templateOf(text).evaluate(variables(), { now })),
    render: (template, safe) => templateOf(template).render(variables(), { now, escape: safe }),
  };
}
