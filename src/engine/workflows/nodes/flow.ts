// Nodes that only decide where a run goes next.
import { z } from 'zod';
import { type Fields, isFields } from '../../../contract/json.ts';
import { expression, text } from '../fields.ts';
import { defineNode, emit } from '../kinds.ts';

const MOST_ITEMS = 100;
const condition = z.object({ expression: expression.describe('A condition, with no braces') });
/** Their payload is empty, and the manual has them forward their input. */
const alsoReads = (_: Fields, input: unknown): unknown => input;

export const ifNode = defineNode({
  name: 'if',
  about: 'Takes one of two ways',
  fields: condition,
  filling: { expression: 'expression' },
  channels: ['true', 'false'],
  example: { type: 'if.executed', data: {} },
  alsoReads,
  start: (step) => emit(String(step.holds(step.settings.expression)), 'if.executed', {}),
});

export const filter = defineNode({
  name: 'filter',
  about: 'Goes on only if a condition holds',
  fields: condition,
  filling: { expression: 'expression' },
  channels: ['default'],
  example: { type: 'filter.executed', data: {} },
  // SuperPlane's manual also reads `passed`, unless the input has a field of that name.
  alsoReads: (_, input) =>
    isFields(input)
      ? Object.defineProperties({ passed: true }, Object.getOwnPropertyDescriptors(input))
      : { passed: true },
  start: (step) =>
    step.holds(step.settings.expression)
      ? emit('default', 'filter.executed', {})
      : { outputs: [], note: 'stopped here' },
});

export const noop = defineNode({
  name: 'noop',
  about: 'Does nothing, and goes on',
  fields: z.object({}),
  channels: ['default'],
  example: { type: 'noop.finished', data: {} },
  alsoReads,
  start: () => emit('default', 'noop.finished', {}),
});

export const display = defineNode({
  name: 'display',
  about: 'Shows a message on the run',
  fields: z.object({ message: text, color: z.string().optional() }),
  channels: ['default'],
  example: { type: 'display.executed', data: {} },
  start: ({ settings }) => emit('default', 'display.executed', {}, settings.message),
});

export const forEach = defineNode({
  name: 'forEach',
  about: `Goes on once for each item of a list, up to ${MOST_ITEMS}`,
  fields: z.object({ arrayExpression: expression.describe('A list, with no braces') }),
  filling: { arrayExpression: 'expression' },
  channels: ['item'],
  example: { type: 'foreach.item', data: { item: 'db-1', index: 0, totalCount: 3 } },
  start(step) {
    const list = step.evaluate(step.settings.arrayExpression);
    if (!Array.isArray(list)) throw new Error('arrayExpression did not give a list');
    const totalCount = list.length;
    if (totalCount > MOST_ITEMS) throw new Error(`the list has ${totalCount} items, and the limit is ${MOST_ITEMS}`);
    return {
      outputs: list.map((item, index) => ({
        channel: 'item',
        type: 'foreach.item',
        data: { item, index, totalCount },
      })),
    };
  },
});
