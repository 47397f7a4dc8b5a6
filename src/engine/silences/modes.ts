// An integration's maintenance and debug modes. Both keep its new groups from paging, and both end by themselves.
import { DAY, formatDuration, iso, millis } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { groupEvents } from '../../contract/groups.ts';
import { type Mode, silenceEvents } from '../../contract/silences.ts';
import { attach, detach } from '../alerts/attach.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { raise } from '../alerts/ingest.ts';
import { integrationId, integrationWithId, neededIntegrationId } from '../alerts/integration-ids.ts';
import { release, resolve, silence } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, type Deadline, type Handlers, on, TOCSIN, type View } from '../kernel.ts';
import { hold } from './group-wait.ts';
import type { ModeRow } from './tables.ts';

const LONGEST = 30 * DAY;

const nameOf = ({ config }: View, row: ModeRow): string =>
  integrationWithId(config, row.integration_id)?.name ?? '(deleted)';

/** Costs no query while there are none. */
async function modeRows({ counters, db }: View): Promise<ModeRow[]> {
  return counters.modes ? db.selectFrom('modes').selectAll().orderBy('ends_at').execute() : [];
}

function modeOf(view: View, row: ModeRow): Mode {
  const { mode, started_by, comment, group_number: group } = row;
  const times = { started_at: iso(row.started_at), ends_at: iso(row.ends_at) };
  return { integration: nameOf(view, row), mode, ...times, started_by, comment, group };
}

export async function listModes(view: View): Promise<Mode[]> {
  return (await modeRows(view)).map((row) => modeOf(view, row));
}

/** Those of a deleted integration too, since nothing else would let them go. */
async function heldForDebug(change: Change, row: ModeRow): Promise<GroupRow[]> {
  const held = await change.db
    .selectFrom('groups')
    .select(['number', 'integration'])
    .where('resolved_at', 'is', null)
    .where('held_by', '=', 'debug')
    .execute();
  const its = held.filter(
    ({ integration }) =>
      integrationId(change.config, integration) === row.integration_id ||
      !change.config.get('integrations', integration),
  );
  return change.unit(GroupSet).load(its.map(({ number }) => number));
}

/** Silenced with no end of its own, so that it cannot wake a moment before the mode ends. */
async function openMaintenanceGroup(change: Change, integration: string, comment: string): Promise<number> {
  const [number] = await raise(change, integration, [
    {
      key: `maintenance ${change.count('mode')}`,
      status: 'firing',
      title: `Maintenance of ${integration}`,
      message:
        `${comment}\nNew groups are attached to this one. Resolving it resolves them and ends the maintenance.`.trim(),
      severity: 'info',
      labels: { alertname: 'Maintenance' },
      verbatim: true,
    },
  ]);
  const groups = change.unit(GroupSet);
  const group = groups.loaded(number ?? 0);
  groups.sameMove(group);
  await silence(change, group, { for: null, wake_on_new: false });
  await change.settle();
  change.cancel(`quiet ${group.number}`);
  return group.number;
}

export interface ModePlan {
  integration: string;
  mode: Mode['mode'];
  /** Milliseconds from now. */
  length: number;
  comment: string;
}

/** Asked again for the mode that is on, it moves the end. */
export async function startMode(change: Change, { integration, mode, length, comment }: ModePlan): Promise<Mode> {
  const integration_id = neededIntegrationId(change.config, integration);
  if (length > LONGEST) {
    throw new Refusal('invalid', `A mode may last ${formatDuration(LONGEST)}; for longer, take away the chain.`);
  }
  const current = (await modeRows(change)).find((row) => row.integration_id === integration_id);
  if (current && current.mode !== mode) {
    throw new Refusal('conflict', `${integration} is in ${current.mode} mode; stop that first.`);
  }
  const ends_at = change.now + length;
  const row: ModeRow = current
    ? { ...current, ends_at, comment: comment || current.comment }
    : {
        integration_id,
        mode,
        started_at: change.now,
        ends_at,
        started_by: change.actor,
        comment,
        group_number: mode === 'maintenance' ? await openMaintenanceGroup(change, integration, comment) : null,
      };
  if (current) for (const group of await heldForDebug(change, row)) hold(change, group, 'debug', ends_at);
  else change.count('modes');
  await change.put('modes', [row], ['integration_id']);
  change.schedule(modeEnds, integration_id, { at: ends_at, key: `mode ${integration_id}` });
  const about = { group: row.group_number ?? undefined, subject: `integration:${integration}` };
  change.emit(silenceEvents.modeStarted, { integration, mode, for: length, comment }, about);
  return modeOf(change, row);
}

/** What still fires then pages, unless a person asks for it to be resolved. */
async function end(change: Change, row: ModeRow, resolves: boolean, actor = change.actor): Promise<void> {
  const { integration_id, mode, group_number } = row;
  const integration = nameOf(change, row);
  await change.db.deleteFrom('modes').where('integration_id', '=', integration_id).execute();
  change.count('modes', -1);
  change.cancel(`mode ${integration_id}`);
  const about = { group: group_number ?? undefined, subject: `integration:${integration}`, actor };
  change.emit(silenceEvents.modeEnded, { integration, mode, resolve: resolves }, about);
  const why = `${mode} mode is over`;
  for (const group of await heldForDebug(change, row)) {
    await (resolves ? resolve(change, group) : release(change, group, why));
  }
  const groups = change.unit(GroupSet);
  const [root] = await groups.load([group_number]);
  if (!root || root.state === 'resolved') return;
  for (const group of resolves ? [] : await groups.attachedTo([root])) {
    if (group.state !== 'resolved') await detach(change, group, { actor, why });
  }
  // Those still attached follow it.
  await resolve(change, root, resolves ? { actor } : { actor, why });
}

export async function stopMode(change: Change, integration: string, resolves: boolean): Promise<Mode> {
  const id = neededIntegrationId(change.config, integration);
  const row = (await modeRows(change)).find((each) => each.integration_id === id);
  if (!row) throw new Refusal('conflict', `${integration} is in neither maintenance nor debug mode.`);
  await end(change, row, resolves);
  return modeOf(change, { ...row, ends_at: change.now });
}

export const modeEnds: Deadline<string> = {
  kind: 'mode.end',
  async due(change, ids) {
    for (const row of await modeRows(change)) if (ids.includes(row.integration_id)) await end(change, row, false);
  },
};

/** A group that worsens is detached to page, so one that began during the maintenance is gathered again. */
export const modesGatherGroups = on([groupEvents.opened, groupEvents.worsened], async (change, events) => {
  const groups = change.unit(GroupSet);
  for (const row of await modeRows(change)) {
    const integration = nameOf(change, row);
    const [root] = await groups.load([row.group_number]);
    for (const event of events) {
      const [group] = await groups.load([event.group]);
      if (group?.integration !== integration || group.state === 'resolved') continue;
      if (!root) {
        if (event.type === groupEvents.opened.type) hold(change, group, 'debug', row.ends_at);
      } else if (group.number > root.number && group.state === 'firing' && group.attached_to === null) {
        await attach(change, group, root, TOCSIN);
      }
    }
  }
});

const { resolved, unsilenced, unacknowledged, attached } = groupEvents;

/** Whoever resolves, wakes or attaches the maintenance group has ended the maintenance. */
export const modesFollowTheirGroup = on([resolved, unsilenced, unacknowledged, attached], async (change, events) => {
  for (const row of await modeRows(change)) {
    const event = events.find(({ group }) => group !== null && group === row.group_number);
    if (event) await end(change, row, event.type === resolved.type, event.actor);
  }
});

export const modeHandlers: Handlers = {
  'maintenance.list': async (_, { engine }) => listModes(await engine.view()),
  'maintenance.start': (asked, call) =>
    call.change((change) => startMode(change, { ...asked, length: millis(asked.for) })),
  'maintenance.stop': (asked, call) => call.change((change) => stopMode(change, asked.integration, asked.resolve)),
};
