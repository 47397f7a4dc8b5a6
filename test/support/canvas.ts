const TRIGGERS = /^(start|schedule|webhook)$|(^|\.)on(?!Call)[A-Z]/;

/** `nodes` is `{ name: [component, configuration, more] }`; an edge is `a > b > c`, or `a:channel > b`. */
export function canvas(nodes, edges = [], name = 'flow') {
  const links = edges.flatMap((line) => {
    const stops = line.split(' > ').map((stop) => stop.split(':'));
    return stops.slice(1).map(([targetId], at) => ({ sourceId: stops[at][0], targetId, channel: stops[at][1] }));
  });
  const written = Object.entries(nodes).map(([id, [component, configuration = {}, more]]) => {
    const type = TRIGGERS.test(component) ? 'TYPE_TRIGGER' : 'TYPE_ACTION';
    return { id, name: id, type, component, configuration, ...more };
  });
  return { apiVersion: 'v1', kind: 'Canvas', metadata: { name }, spec: { nodes: written, edges: links } };
}
