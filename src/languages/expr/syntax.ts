export type Shape =
  | { kind: 'literal'; value: unknown }
  | { kind: 'name'; name: string }
  /** `#`, `#index` or `#acc`. */
  | { kind: 'pointer'; name: string }
  | { kind: 'list'; items: Node[] }
  | { kind: 'map'; entries: [Node, Node][] }
  | { kind: 'unary'; operator: string; operand: Node }
  | { kind: 'binary'; operator: string; left: Node; right: Node }
  /** With no `yes`, as in `a ?: b`, a true condition is the value. */
  | { kind: 'if'; condition: Node; yes: Node | undefined; no: Node }
  /** With no name, as in `a; b`, the value is dropped. */
  | { kind: 'let'; name: string | undefined; value: Node; body: Node }
  | { kind: 'call'; name: string; args: Node[] }
  /** A value and what is read from it. A `?.` that meets nil skips all the links after it. */
  | { kind: 'chain'; start: Node; links: Link[] };

export type Node = Shape & { line: number };

export type Link = { optional: boolean } & (
  | { kind: 'member'; key: Node }
  | { kind: 'slice'; from: Node | undefined; to: Node | undefined }
  | { kind: 'method'; name: string; args: Node[] }
);
