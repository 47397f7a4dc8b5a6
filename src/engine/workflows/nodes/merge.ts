import { z } from 'zod';
import { HOUR, MINUTE } from '../../../contract/duration.ts';
import type { Fields } from '../../../contract/json.ts';
import { amount } from '../fields.ts';
import { defineNode, emit, type Step } from '../kinds.ts';

const fields = z.object({
  executionTimeout: z
    .object({ value: amount.optional(), unit: z.enum(['minutes', 'hours']).default('minutes') })
    .optional()
    .describe('Counted from the first arrival'),
  stopIfExpression: z.string().optional().describe('A condition, tested on each arrival'),
  enableTimeout: z.boolean().optional().describe('Ignored: a timeout that is written applies'),
  enableStopIf: z.boolean().optional().describe('Ignored: a condition that is written applies'),
});

function arrivals({ inputs, run, node }: Step<unknown>, stopEarly: boolean): Fields {
  const firsts = inputs.filter((input) => inputs.find((other) => other.node === input.node) === input);
  return {
    groupKey: `${run.number}:${node}`,
    eventIDs: inputs.map(({ item }) => String(item)),
    sourceNodes: firsts.map((input) => ({ nodeId: input.node, receivedAt: input.timestamp })),
    stopEarly,
  };
}

function missing({ sources, inputs }: Step<unknown>): string {
  return sources.flatMap(({ id, name }) => (inputs.some(({ node }) => node === id) ? [] : name)).join(', ');
}

export const merge = defineNode({
  name: 'merge',
  about: 'Waits until each node that leads to it has arrived',
  fields,
  filling: { stopIfExpression: 'expression' },
  channels: ['success', 'timeout', 'fail'],
  oldChannels: { stopped: 'fail', default: 'success' },
  gathers: true,
  example: {
    type: 'merge.finished',
    data: {
      groupKey: '12:Both checks',
      eventIDs: ['40'],
      sourceNodes: [{ nodeId: 'ping', receivedAt: '2026-01-05T10:00:00.000Z' }],
      stopEarly: false,
    },
  },
  alsoReads: ({ sourceNodes }) => ({ sources: (sourceNodes as Fields[]).map(({ nodeId }) => nodeId) }),
  start(step) {
    const { stopIfExpression: stop, executionTimeout: timeout } = step.settings;
    if (stop && step.holds(stop)) return emit('fail', 'merge.stopped', arrivals(step, true));
    if (!missing(step)) return emit('success', 'merge.finished', arrivals(step, false));
    const wait = timeout?.value ? step.startedAt + timeout.value * (timeout.unit === 'hours' ? HOUR : MINUTE) : null;
    return { wait, note: `waits for ${missing(step)}` };
  },
  wake: (step) => emit('timeout', 'merge.timeout', arrivals(step, false), `${missing(step)} never arrived`),
});
