import { configChanged } from '../../contract/config.ts';
import { formatDuration, millis } from '../../contract/duration.ts';
import { groupEvents } from '../../contract/groups.ts';
import { configAt } from '../config/versions.ts';
import { downtimeWithin, outagesSince } from '../downtime.ts';
import { type Deadline, on, type View } from '../kernel.ts';
import { integrationNamed } from './findings.ts';
import { GroupSet } from './group-set.ts';
import { fireAgain, resolve, stateEvents } from './states.ts';
import type { GroupRow } from './tables.ts';

/** When a silence or an acknowledgment runs out, if it ever does. */
export function wakesAt({ config }: View, group: GroupRow): number | null {
  if (group.attached_to !== null || group.muted_by !== null) return null;
  if (group.state === 'silenced') return group.silenced_until;
  const timeout = integrationNamed(config, group.integration).ack_timeout;
  return group.state === 'acknowledged' && timeout ? (group.acknowledged_at ?? 0) + millis(timeout) : null;
}

export const wake: Deadline<number> = {
  kind: 'group.wake',
  async due(change, numbers) {
    for (const group of await change.unit(GroupSet).load(numbers)) {
      const at = wakesAt(change, group);
      if (at === null) continue;
      if (at > change.now) change.schedule(wake, group.number, { at, key: `wake ${group.number}` });
      else await fireAgain(change, group, { why: whyAwake(change.now, group) });
    }
  },
};

function whyAwake(now: number, { state, acknowledged_at, acknowledged_by }: GroupRow): string {
  if (state === 'silenced') return 'its time is up';
  return `still open ${formatDuration(now - (acknowledged_at ?? now))} after ${acknowledged_by} took it`;
}

/** Set once and pushed back when it falls due, so that an arriving alert costs no job. */
export const quiet: Deadline<number> = {
  kind: 'group.quiet',
  async due(change, numbers) {
    for (const group of await change.unit(GroupSet).load(numbers)) {
      const setting = integrationNamed(change.config, group.integration).resolve_after_quiet;
      if (!setting || group.state === 'resolved') continue;
      const away = downtimeWithin(await outagesSince(change, group.last_alert_at), group.last_alert_at, change.now);
      const at = group.last_alert_at + millis(setting) + away;
      if (at > change.now) change.schedule(quiet, group.number, { at, key: `quiet ${group.number}` });
      else await resolve(change, group, { why: `no alert for ${setting}` });
    }
  },
};

export const timersFollowState = on(stateEvents, async (change, events) => {
  const groups = change.unit(GroupSet);
  await groups.load(events.map((event) => event.group));
  for (const event of events) {
    const group = groups.loaded(event.group ?? 0);
    const { number } = group;
    const opened = event.type === groupEvents.opened.type;
    const at = wakesAt(change, group);
    if (at !== null) change.schedule(wake, number, { at, key: `wake ${number}` });
    else if (!opened) change.cancel(`wake ${number}`);

    const setting = integrationNamed(change.config, group.integration).resolve_after_quiet;
    if (!setting) continue;
    if (group.state === 'resolved') change.cancel(`quiet ${number}`);
    else if (opened || event.type === groupEvents.unresolved.type) {
      change.schedule(quiet, number, { at: change.now + millis(setting), key: `quiet ${number}` });
    }
  }
});

/** A new timeout holds for the groups that are open already. Each job works out its own time when it runs. */
export const timersFollowConfig = on([configChanged], async (change, events) => {
  const { db, config } = change;
  for (const { version, changes } of events.map(({ data }) => data)) {
    const timed = changes
      .flatMap(({ kind, name }) => (kind === 'integrations' ? (config.get(kind, name) ?? []) : []))
      .filter(({ ack_timeout, resolve_after_quiet }) => ack_timeout || resolve_after_quiet);
    if (timed.length === 0) continue;
    const earlier = await configAt(db, version - 1);
    for (const { name, ack_timeout, resolve_after_quiet } of timed) {
      const before = integrationNamed(earlier, name);
      const [wakes, quiets] = [ack_timeout !== before.ack_timeout, resolve_after_quiet !== before.resolve_after_quiet];
      if (!wakes && !quiets) continue;
      const groups = db.selectFrom('groups').select(['number', 'state']).where('integration', '=', name);
      for (const { number, state } of await groups.where('resolved_at', 'is', null).execute()) {
        if (wakes && state === 'acknowledged') change.schedule(wake, number, { key: `wake ${number}` });
        if (quiets) change.schedule(quiet, number, { key: `quiet ${number}` });
      }
    }
  }
});
