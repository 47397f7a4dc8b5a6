import { type BinaryOperationNode, OperatorNode, PrimitiveValueListNode, ValueNode } from 'kysely';

type Encode = (value: unknown) => unknown;

/** Stands for an argument of a prepared query while that is built. */
export class Slot {
  constructor(
    readonly position: number,
    readonly encode: Encode = (value) => value,
  ) {}

  fill(args: readonly unknown[]): unknown {
    return this.encode(args[this.position]);
  }

  [Symbol.toPrimitive](): never {
    throw new Error('A prepared query cannot compute with its arguments; do that before calling it');
  }
}

/** Encodes a value now, or a slot's when it is filled. */
export function encoded(value: unknown, encode: Encode): unknown {
  return value instanceof Slot ? new Slot(value.position, encode) : encode(value);
}

/**
 * The list in `where(column, 'in', list)`. Both dialects bind it as one value, so a statement is
 * prepared once whatever the list's length, and an empty or very long list is fine.
 */
export function boundList({
  operator,
  rightOperand,
}: BinaryOperationNode): { negated: boolean; list: unknown } | undefined {
  if (!OperatorNode.is(operator) || (operator.operator !== 'in' && operator.operator !== 'not in')) return undefined;
  const negated = operator.operator === 'not in';
  if (PrimitiveValueListNode.is(rightOperand)) return { negated, list: rightOperand.values };
  return ValueNode.is(rightOperand) ? { negated, list: rightOperand.value } : undefined;
}

/** PostgreSQL's text cannot hold NUL, and an alert must not be refused for having one. */
export function storable(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(storable);
  return typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value;
}
