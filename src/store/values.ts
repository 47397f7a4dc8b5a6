import { type BinaryOperationNode, OperatorNode, PrimitiveValueListNode } from 'kysely';

/**
 * The list in `where(column, 'in', list)`. Both dialects bind it as one value, so a statement is
 * prepared once whatever the list's length, and an empty or very long list is fine.
 */
export function boundList(node: BinaryOperationNode): { negated: boolean; values: readonly unknown[] } | undefined {
  const { operator, rightOperand } = node;
  if (!OperatorNode.is(operator) || !PrimitiveValueListNode.is(rightOperand)) return undefined;
  if (operator.operator !== 'in' && operator.operator !== 'not in') return undefined;
  return { negated: operator.operator === 'not in', values: rightOperand.values };
}

/** PostgreSQL's text cannot hold NUL, and an alert must not be refused for having one. */
export function storable(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(storable);
  return typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value;
}
