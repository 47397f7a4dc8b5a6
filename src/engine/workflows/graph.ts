import type { Fields } from '../../contract/json.ts';
import type { Edge } from '../../contract/workflows/runs.ts';
import type { NodeKind, TriggerKind } from './kinds.ts';

export interface GraphNode {
  id: string;
  name: string;
  component: string;
  /** Its place in the file. */
  index: number;
  isTrigger: boolean;
  /** One of these two, unless tocsin has no such kind. */
  kind?: NodeKind;
  trigger?: TriggerKind;
  /** Why it cannot run. */
  error?: string;
  /** A node's as written; a trigger's with its defaults. */
  settings: Fields;
  connection?: string;
  concurrency: { max: number; key?: string };
  readsMemory: boolean;
  out: Edge[];
  sources: GraphNode[];
}

/** One version of a canvas, checked. It never changes. */
export interface Graph {
  name: string;
  description: string;
  /** Sources first. */
  nodes: Map<string, GraphNode>;
  edges: Edge[];
  notes: string[];
}

export interface Version extends Graph {
  id: string;
  canvas: string;
  number: number;
}

/** Sources first, and each branch whole before the next; or the edges of one cycle. */
export function sorted(nodes: Map<string, GraphNode>): { order: GraphNode[]; cycle?: Edge[] } {
  const [order, done] = [[] as GraphNode[], new Set<GraphNode>()];
  function visit(node: GraphNode, trail: Edge[]): Edge[] | undefined {
    if (done.has(node)) return undefined;
    const again = trail.findIndex(({ source }) => source === node.id);
    if (again >= 0) return trail.slice(again);
    for (const edge of node.out.toReversed()) {
      const target = nodes.get(edge.target);
      const cycle = target && visit(target, [...trail, edge]);
      if (cycle) return cycle;
    }
    done.add(node);
    order.unshift(node);
    return undefined;
  }
  const all = [...nodes.values()];
  for (const node of [...all.filter(({ sources }) => sources.length === 0).reverse(), ...all]) {
    const cycle = visit(node, []);
    if (cycle) return { order: all, cycle };
  }
  return { order };
}
