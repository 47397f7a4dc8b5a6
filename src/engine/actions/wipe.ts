import { actionEvents } from '../../contract/actions/index.ts';
import type { Change } from '../kernel.ts';
import type { Quoting, Scrub } from '../scrub.ts';
import { endRun, jobKey, WIPED } from './runs.ts';

/** Ends the runs about a group, which could not go on without its words. */
export async function endActionsOn(change: Change, group: number): Promise<void> {
  const open = change.db.selectFrom('action_runs').selectAll().where('ended_at', 'is', null);
  for (const row of await open.where('group_number', '=', group).execute()) {
    change.cancel(jobKey(row.number));
    await endRun(change, row, { state: 'cancelled', error: `#${group} was wiped` }, '');
  }
}

/** A group's own runs lose their input and output. Those that only quote it lose the quotes. */
export async function wipeInActions(change: Change, group: number, quoting: Quoting, scrub: Scrub): Promise<void> {
  const { db } = change;
  const rows = await db
    .selectFrom('action_runs')
    .selectAll()
    .where((run) =>
      run.or([run('group_number', 'in', [group, ...quoting.groups]), run('incident', 'in', quoting.incidents)]),
    )
    .execute();
  const own = new Set(rows.flatMap((row) => (row.group_number === group ? row.number : [])));
  for (const row of rows) {
    const kept = { data: scrub.json(row.data), parameters: scrub.json(row.parameters) };
    Object.assign(row, own.has(row.number) ? { data: WIPED, parameters: '{}' } : kept);
    row.error &&= scrub.text(row.error);
  }
  await change.put('action_runs', rows, ['number']);

  const numbers = rows.map(({ number }) => number);
  await db
    .deleteFrom('action_output')
    .where('run', 'in', [...own])
    .execute();
  const chunks = await db.selectFrom('action_output').selectAll().where('run', 'in', numbers).execute();
  for (const chunk of chunks) chunk.chunk = scrub.text(chunk.chunk);
  await change.put('action_output', chunks, ['run', 'position']);

  const subjects = numbers.map((number) => `action:${number}`);
  const events = await db.selectFrom('events').selectAll().where('subject', 'in', subjects).execute();
  for (const event of events) {
    const blank = event.type === actionEvents.requested.type ? { parameters: {} } : { gist: '', output: '' };
    const type = [actionEvents.requested, actionEvents.ended].find((each) => each.type === event.type);
    const data = { ...JSON.parse(event.data), ...blank };
    if (type && own.has(data.run))
      Object.assign(event, { data: JSON.stringify(data), text: type.text(data, event.actor) });
  }
  await scrub.events(change, events);
}
