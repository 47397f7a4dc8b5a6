import { formatProblem, type Path, type Problem, Refusal } from '../../contract/errors.ts';
import { parseWithProblems } from '../../contract/problems.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { Edge } from '../../contract/workflows/runs.ts';
import { canvasFile, type WrittenEdge } from './canvas-file.ts';
import { type Graph, type GraphNode, sorted } from './graph.ts';
import { type Findings, readNode } from './read-node.ts';

function refusal(problems: Problem[]): Refusal {
  const first = problems.slice(0, 50);
  return new Refusal('invalid', first.map(formatProblem).join('; '), first);
}

function connect(nodes: Map<string, GraphNode>, written: WrittenEdge, { refuse, warn }: Findings): Edge | undefined {
  const [source, target] = (['sourceId', 'targetId'] as const).map((end) => {
    const id = written[end];
    const byName = [...nodes.values()].find(({ name }) => name === id);
    const hint = byName ? ` (the node of that name has the id "${byName.id}")` : didYouMean(id, nodes.keys());
    if (!nodes.has(id)) refuse([end], `there is no trigger or action with the id "${id}"${hint}`);
    return nodes.get(id);
  });
  if (!source || !target) return;
  if (target.isTrigger) return void refuse(['targetId'], `"${target.name}" is a trigger, so nothing can lead to it`);
  const named = written.channel || 'default';
  const channel = Object.entries(source.kind?.oldChannels ?? {}).find(([old]) => old === named)?.[1] ?? named;
  // The channels of a kind that tocsin lacks cannot be known.
  const channels = source.isTrigger ? ['default'] : (source.kind?.channels ?? [channel]);
  if (!channels.includes(channel)) {
    return void refuse(['channel'], `"${source.name}" has no channel "${channel}"${didYouMean(channel, channels)}`);
  }
  if (source.out.some((edge) => edge.target === target.id && edge.channel === channel)) {
    return void warn([], 'this edge is there twice, and counts once');
  }
  const edge = { source: source.id, target: target.id, channel };
  source.out.push(edge);
  if (!target.sources.includes(source)) target.sources.push(source);
  return edge;
}

/** Checks a canvas whole. A node of a kind that tocsin lacks is a warning; any other fault refuses the file. */
export function readCanvas(document: unknown): { graph: Graph; warnings: Problem[] } {
  const { value: file, problems: malformed } = parseWithProblems(canvasFile, document);
  if (malformed) throw refusal(malformed);
  const [problems, warnings] = [[] as Problem[], [] as Problem[]];
  const at = (base: Path, name?: string): Findings => {
    const into = (list: Problem[]) => (path: Path, message: string) => {
      list.push({ path: ['spec', ...base, ...path], message: name ? `node "${name}": ${message}` : message });
    };
    return { refuse: into(problems), warn: into(warnings) };
  };

  const all = file.spec.nodes ?? [];
  const names = all.flatMap(({ name, type }) => (type === 'TYPE_WIDGET' ? [] : name));
  const [nodes, notes] = [new Map<string, GraphNode>(), [] as string[]];
  for (const [index, written] of all.entries()) {
    const findings = at(['nodes', index], written.name);
    if (all.findIndex(({ id }) => id === written.id) < index) {
      findings.refuse(['id'], `another node has the id "${written.id}"`);
    } else if (written.type !== 'TYPE_WIDGET') nodes.set(written.id, readNode(written, index, names, findings));
    else if (typeof written.configuration?.text === 'string') notes.push(written.configuration.text);
  }

  const made = (file.spec.edges ?? []).map((edge, index) => connect(nodes, edge, at(['edges', index])));
  const { order, cycle } = sorted(nodes);
  if (cycle) {
    const round = [...cycle, ...cycle.slice(0, 1)].map(({ source }) => `"${nodes.get(source)?.name}"`).join(' → ');
    at(['edges', Math.max(...cycle.map((edge) => made.indexOf(edge)))]).refuse([], `this edge makes a cycle: ${round}`);
  }
  if (problems.length > 0) throw refusal(problems);
  for (const node of order) {
    const { warn } = at(['nodes', node.index], node.name);
    if (!node.isTrigger && node.sources.length === 0) warn([], 'no edge leads to it, so it never runs');
    if (order.find(({ name }) => name === node.name) !== node)
      warn(['name'], 'the name is taken; `$` gives the nearest');
  }
  const graph: Graph = {
    name: file.metadata.name,
    description: file.metadata.description ?? '',
    nodes: new Map(order.map((node) => [node.id, node])),
    edges: order.flatMap(({ out }) => out),
    notes,
  };
  return { graph, warnings };
}
