import type { COMPARISONS } from '../python/compare.ts';
import type { OPERATORS } from '../python/operators.ts';
import type { Value } from '../python/values.ts';

export type Comparison = keyof typeof COMPARISONS;
export type Arithmetic = keyof typeof OPERATORS;

export interface Arguments {
  positional: Expression[];
  keywords: [string, Expression][];
  /** `*args` */
  spread?: Expression;
  /** `**kwargs` */
  spreadKeywords?: Expression;
}

/** A filter or test with its arguments. */
export interface Application {
  name: string;
  args: Arguments;
  line: number;
}

export interface Call {
  kind: 'call';
  callee: Expression;
  args: Arguments;
}

export type Expression =
  | { kind: 'constant'; value: Value }
  | { kind: 'name'; name: string }
  | { kind: 'list' | 'tuple' | 'concat'; items: Expression[] }
  | { kind: 'dict'; pairs: [Expression, Expression][] }
  | { kind: 'attribute'; subject: Expression; name: string }
  | { kind: 'item'; subject: Expression; key: Expression }
  | { kind: 'slice'; subject: Expression; start: Expression; stop: Expression; step: Expression }
  | Call
  | ({ kind: 'filter' | 'test'; subject: Expression } & Application)
  | { kind: 'not' | 'negative' | 'positive'; subject: Expression }
  | { kind: 'and' | 'or'; left: Expression; right: Expression }
  | { kind: 'arithmetic'; operator: Arithmetic; left: Expression; right: Expression }
  | { kind: 'compare'; first: Expression; rest: [Comparison, Expression][] }
  | { kind: 'conditional'; condition: Expression; chosen: Expression; otherwise: Expression | undefined };

/** What is assigned to: a name, names to unpack into, or a field of a namespace. */
export type Target = string | Target[] | { namespace: string; field: string };

export interface Macro {
  name: string;
  parameters: { name: string; fallback: Expression | undefined }[];
  body: Statement[];
  /** The names that the body reads; `varargs`, `kwargs` and `caller` among them widen what it accepts. */
  reads: Set<string>;
}

export interface ForLoop {
  kind: 'for';
  target: Target;
  items: Expression;
  condition: Expression | undefined;
  recursive: boolean;
  body: Statement[];
  otherwise: Statement[];
}

export type Tag =
  | { kind: 'text'; text: string }
  | { kind: 'print'; value: Expression }
  | { kind: 'if'; branches: { condition: Expression; body: Statement[]; line: number }[]; otherwise: Statement[] }
  | ForLoop
  | { kind: 'set'; target: Target; value: Expression }
  | { kind: 'capture'; target: Target | undefined; filters: Application[]; body: Statement[] }
  | { kind: 'with'; bindings: [Target, Expression][]; body: Statement[] }
  | { kind: 'macro'; macro: Macro }
  | { kind: 'call'; call: Call; caller: Macro };

/** `cost` is the steps that one run of it takes: the number of its own tokens. */
export type Statement = Tag & { line: number; cost: number };
