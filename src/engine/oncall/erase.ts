import { SECOND } from '../../contract/duration.ts';
import { erasureEvents } from '../../contract/erasure.ts';
import { endActionsOn, wipeInActions } from '../actions/wipe.ts';
import { detach } from '../alerts/attach.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { resolve } from '../alerts/states.ts';
import { wipeInIncidents } from '../incidents/wipe.ts';
import type { Change, Deadline, Handlers } from '../kernel.ts';
import { Scrub } from '../scrub.ts';
import { endRunsOn, wipeInRuns } from '../workflows/wipe.ts';

const LOOK_AGAIN = 10 * SECOND;

async function wipe(change: Change, number: number): Promise<void> {
  const { db } = change;
  const groups = change.unit(GroupSet);
  await groups.need([number]);
  const group = groups.loaded(number);
  // Getting rid of one group says nothing of those attached to it.
  for (const attached of await groups.attachedTo([group]))
    await detach(change, attached, { why: `#${number} was wiped` });
  const title = `Wiped by ${change.actor}`;
  // First, so that the events of this commit find nothing left to quote.
  await wipeQuotes(change, number, new Scrub([group.title, group.message], title));
  await endRunsOn(change, number);
  await endActionsOn(change, number);
  groups.save(
    Object.assign(group, { title, message: '', link: null, image: null, labels: '{}', template_error: null }),
  );
  if (group.state !== 'resolved') await resolve(change, group);
  change.emit(erasureEvents.wiped, {}, { group: number });
  await change.settle();
  await db.updateTable('signals').set({ payload: '{}' }).where('group_number', '=', number).execute();
  const blank = { labels: '{}', annotations: '{}', link: null };
  await db.updateTable('alerts').set(blank).where('group_number', '=', number).execute();
  await db.deleteFrom('webhook_responses').where('group_number', '=', number).execute();
  // Each message that went out quotes the group. Of those, only whom it went to is still needed.
  const sent = db
    .selectFrom('deliveries')
    .selectAll()
    .where('group_number', '=', number)
    .where('status', '!=', 'queued');
  const rows = (await sent.execute()).map((row) => ({ ...row, page: JSON.stringify({ to: JSON.parse(row.page).to }) }));
  await change.put('deliveries', rows, ['id']);
}

/** Incidents and runs hold copies of a group's words, and so do the pages that they send. */
async function wipeQuotes(change: Change, number: number, scrub: Scrub): Promise<void> {
  const { db } = change;
  const { incidents, pages } = await wipeInIncidents(change, number, scrub);
  const quoting = { incidents, groups: pages };
  pages.push(...(await wipeInRuns(change, number, quoting, scrub)));
  await wipeInActions(change, number, quoting, scrub);
  // A page stays open: someone is still wanted, whatever it may no longer say.
  for (const page of await change.unit(GroupSet).load(pages)) {
    change
      .unit(GroupSet)
      .save(Object.assign(page, { title: scrub.text(page.title), message: scrub.text(page.message) }));
  }
  const signals = await db.selectFrom('signals').selectAll().where('group_number', 'in', pages).execute();
  await change.put(
    'signals',
    signals.map((row) => ({ ...row, payload: scrub.json(row.payload) })),
    ['id'],
  );
  await db.updateTable('alerts').set({ annotations: '{}' }).where('group_number', 'in', pages).execute();
  await scrub.events(change, await db.selectFrom('events').selectAll().where('group_number', 'in', pages).execute());
  await scrub.deliveries(
    change,
    await db.selectFrom('deliveries').selectAll().where('group_number', 'in', pages).execute(),
  );
}

/** Whoever was told of a group is told of its end, so it stays, wiped, while a message about it is on its way. */
async function remove(change: Change, number: number, actor: string): Promise<void> {
  const { db } = change;
  const [group] = await change.unit(GroupSet).load([number]);
  if (group?.state !== 'resolved') return;
  const queued = db.selectFrom('deliveries').select('id').where('group_number', '=', number);
  if (await queued.where('status', '=', 'queued').executeTakeFirst()) {
    change.schedule(removal, { number, actor }, { at: change.now + LOOK_AGAIN, key: `${removal.kind} ${number}` });
    return;
  }
  for (const table of ['alerts', 'signals', 'escalations', 'deliveries', 'notes', 'webhook_responses'] as const) {
    await db.deleteFrom(table).where('group_number', '=', number).execute();
  }
  await db.deleteFrom('events').where('group_number', '=', number).execute();
  await db.deleteFrom('groups').where('number', '=', number).execute();
  change.emit(erasureEvents.deleted, { number }, { actor });
}

export const removal: Deadline<{ number: number; actor: string }> = {
  kind: 'group.removal',
  async due(change, jobs) {
    for (const { number, actor } of jobs) await remove(change, number, actor);
  },
};

export const erasureHandlers: Handlers = {
  async 'groups.erase'({ number, mode }, call) {
    await call.change((change) => wipe(change, number));
    // In a commit of its own, since the events of the wipe reach the log only as theirs ends.
    if (mode === 'delete') await call.change((change) => remove(change, number, call.caller.name));
    return { number };
  },
};
