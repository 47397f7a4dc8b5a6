import { z } from 'zod';
import type { Fields } from '../../../contract/json.ts';
import { word } from '../fields.ts';
import { defineNode, emit, type Step } from '../kinds.ts';
import { matching, type Remembered, recall } from '../memory.ts';

const MOST = { records: 2000, size: 8192, oneByOne: 100 };

const pairs = z
  .array(z.object({ name: word, value: z.unknown() }))
  .min(1)
  .max(100);
type Pairs = z.infer<typeof pairs>;
const [namespace, matchList, valueList] = [word, pairs, pairs];
const fieldsOf = (list: Pairs): Fields => Object.fromEntries(list.map(({ name, value }) => [name, value ?? null]));

type At = Step<{ namespace: string }>;

async function find(step: At, wanted: Pairs): Promise<Remembered[]> {
  return matching(await recall(step.change, step.run.canvas, step.settings.namespace), fieldsOf(wanted));
}

/** Changes these records; with none, adds one. */
async function write({ change, run, settings }: At, found: Remembered[], values: Fields): Promise<void> {
  const { canvas } = run;
  if (found.length === 0) {
    const all = change.db.selectFrom('canvas_memory').where('canvas', '=', canvas);
    const { count } = await all.select(({ fn }) => fn.countAll().as('count')).executeTakeFirstOrThrow();
    if (Number(count) >= MOST.records) throw new Error(`the memory is full at ${MOST.records} records; delete some`);
  }
  const rows = (found.length > 0 ? found : [{ id: change.count('canvas_memory'), fields: {} }]).map(
    ({ id, fields }) => ({
      id,
      canvas,
      namespace: settings.namespace,
      fields: JSON.stringify({ ...fields, ...values }),
    }),
  );
  if (rows.some(({ fields }) => fields.length > MOST.size)) throw new Error('the record is over the limit of 8 KiB');
  await change.put('canvas_memory', rows, ['id']);
}

const sample = { namespace: 'checks', values: { host: 'db-1', status: 'ok' } };
const alsoReads = ({ data }: Fields): unknown => data;

export const readMemory = defineNode({
  name: 'readMemory',
  about: 'Finds records that earlier runs of this canvas kept, newest first',
  fields: z.object({
    namespace,
    matchList,
    resultMode: z.enum(['all', 'latest']).default('all'),
    emitMode: z.enum(['allAtOnce', 'oneByOne']).default('allAtOnce'),
  }),
  channels: ['found', 'notFound'],
  example: { type: 'memory.read', data: { ...sample, matches: { host: 'db-1' }, values: [sample.values], count: 1 } },
  alsoReads: (data) => ({ data }),
  async start(step) {
    const { settings } = step;
    const all = (await find(step, settings.matchList)).map(({ fields }) => fields);
    const found = settings.resultMode === 'latest' ? all.slice(0, 1) : all;
    const batches = settings.emitMode === 'oneByOne' && found.length > 0 ? found.map((each) => [each]) : [found];
    if (batches.length > MOST.oneByOne) throw new Error(`oneByOne takes ${MOST.oneByOne} records, not ${found.length}`);
    const asked = { namespace: settings.namespace, matches: fieldsOf(settings.matchList) };
    const channel = found.length > 0 ? 'found' : 'notFound';
    return {
      outputs: batches.map((values) => ({
        channel,
        type: 'memory.read',
        data: { ...asked, values, count: values.length },
      })),
    };
  },
});

export const addMemory = defineNode({
  name: 'addMemory',
  about: 'Keeps a new record',
  fields: z.object({ namespace, valueList }),
  channels: ['default'],
  example: { type: 'memory.added', data: { data: sample } },
  alsoReads,
  async start(step) {
    const values = fieldsOf(step.settings.valueList);
    await write(step, [], values);
    return emit('default', 'memory.added', { data: { namespace: step.settings.namespace, values } });
  },
});

export const upsertMemory = defineNode({
  name: 'upsertMemory',
  about: 'Changes the records that match, or keeps a new one',
  fields: z.object({ namespace, matchList, valueList }),
  channels: ['default'],
  example: { type: 'memory.upserted', data: { data: { ...sample, operation: 'updated', count: 1 } } },
  alsoReads,
  async start(step) {
    const { settings } = step;
    const [found, values] = [await find(step, settings.matchList), fieldsOf(settings.valueList)];
    await write(step, found, { ...fieldsOf(settings.matchList), ...values });
    const done = { operation: found.length > 0 ? 'updated' : 'created', count: Math.max(1, found.length) };
    return emit('default', 'memory.upserted', { data: { namespace: settings.namespace, values, ...done } });
  },
});

export const updateMemory = defineNode({
  name: 'updateMemory',
  about: 'Changes the records that match',
  fields: z.object({ namespace, matchList, valueList }),
  channels: ['found', 'notFound'],
  example: { type: 'memory.updated', data: { data: { ...sample, count: 1 } } },
  alsoReads,
  async start(step) {
    const { settings } = step;
    const [found, values] = [await find(step, settings.matchList), fieldsOf(settings.valueList)];
    if (found.length > 0) await write(step, found, values);
    const data = { namespace: settings.namespace, values, count: found.length };
    return emit(found.length > 0 ? 'found' : 'notFound', 'memory.updated', { data });
  },
});

export const deleteMemory = defineNode({
  name: 'deleteMemory',
  about: 'Forgets the records that match',
  fields: z.object({ namespace, matchList }),
  channels: ['deleted', 'notFound'],
  example: { type: 'memory.deleted', data: { data: { namespace: 'checks', count: 1 } } },
  alsoReads,
  async start(step) {
    const ids = (await find(step, step.settings.matchList)).map(({ id }) => id);
    await step.change.db.deleteFrom('canvas_memory').where('id', 'in', ids).execute();
    const data = { namespace: step.settings.namespace, count: ids.length };
    return emit(ids.length > 0 ? 'deleted' : 'notFound', 'memory.deleted', { data });
  },
});
