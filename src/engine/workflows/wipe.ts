import type { EventType } from '../../contract/events.ts';
import { runEvents } from '../../contract/workflows/runs.ts';
import { scrubNotices } from '../escalation/notices.ts';
import type { Change } from '../kernel.ts';
import type { Quoting, Scrub } from '../scrub.ts';
import { itemOf, rowOf } from './items.ts';
import { dig } from './kinds.ts';
import { page } from './nodes/alerts.ts';
import { RunSet } from './run-set.ts';
import type { ItemRow } from './tables.ts';

const wordings: EventType[] = Object.values(runEvents);

/** Cancels the runs about a group, which could not go on without its words. */
export async function endRunsOn(change: Change, group: number): Promise<void> {
  const open = change.db.selectFrom('runs').select('number').where('state', '=', 'running');
  const numbers = (await open.where('group_number', '=', group).execute()).map(({ number }) => number);
  for (const run of await change.unit(RunSet).load(numbers)) await run.cancel();
}

/** Its path through the graph is all that stays. */
function blanked(row: ItemRow, instead: string): ItemRow {
  const item = itemOf(row);
  const outputs = item.outputs.map((output) => ({ ...output, data: {} }));
  return rowOf({ ...item, outputs, settings: undefined, memo: undefined, note: null, error: item.error && instead });
}

function scrubbed(row: ItemRow, scrub: Scrub): ItemRow {
  const { outputs, settings, memo, note, error } = row;
  const stored = {
    outputs: scrub.json(outputs),
    settings: settings && scrub.json(settings),
    memo: memo && scrub.json(memo),
  };
  return { ...row, ...stored, note: note && scrub.text(note), error: error && scrub.text(error) };
}

/** A group's own runs lose their payloads. Those that only quote it lose the quotes. Gives the pages that they sent. */
export async function wipeInRuns(change: Change, group: number, quoting: Quoting, scrub: Scrub): Promise<number[]> {
  const { db } = change;
  const runs = await db
    .selectFrom('runs')
    .selectAll()
    .where((run) =>
      run.or([run('group_number', 'in', [group, ...quoting.groups]), run('incident', 'in', quoting.incidents)]),
    )
    .execute();
  const own = new Set(runs.flatMap((run) => (run.group_number === group ? run.number : [])));
  const [pages, moments] = [new Set<number>(), new Set<number>()];
  for (const run of runs) {
    const isOwn = own.has(run.number);
    run.title = isOwn ? `#${group} ${scrub.instead}` : scrub.text(run.title);
    if (run.dead_end)
      run.dead_end = isOwn
        ? JSON.stringify({ ...JSON.parse(run.dead_end), note: scrub.instead })
        : scrub.json(run.dead_end);
    // A run at a time, since each may hold 16 MiB.
    const items = await db.selectFrom('run_items').selectAll().where('run', '=', run.number).execute();
    for (const { outputs, started_at } of items.map(itemOf)) {
      const number = outputs[0]?.type === page.name && dig(outputs[0].data, 'number');
      if (typeof number === 'number' && number !== group) pages.add(number);
      if (started_at !== null) moments.add(started_at);
    }
    await change.put(
      'run_items',
      items.map((row) => (isOwn ? blanked(row, scrub.instead) : scrubbed(row, scrub))),
      ['id'],
    );
  }
  await change.put('runs', runs, ['number']);
  await scrubNotices(change, [...moments], scrub);

  const subjects = runs.map(({ number }) => `run:${number}`);
  const events = await db.selectFrom('events').selectAll().where('subject', 'in', subjects).execute();
  for (const event of events) {
    const data = JSON.parse(event.data);
    if (!own.has(data.run)) continue;
    if (data.error) data.error = scrub.instead;
    if (data.dead_end) data.dead_end.note = scrub.instead;
    event.data = JSON.stringify(data);
    event.text = wordings.find(({ type }) => type === event.type)?.text(data, event.actor) ?? event.text;
  }
  await scrub.events(change, events);
  return [...pages];
}
