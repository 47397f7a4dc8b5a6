// The one rule: a group is muted while, and only while, every firing alert that its chain speaks for is muted.
import { configChanged } from '../../contract/config.ts';
import { groupEvents } from '../../contract/groups.ts';
import { type Mute, mutedWhy, shortId } from '../../contract/mutes.ts';
import { silenceEvents } from '../../contract/silences.ts';
import { shorten } from '../../contract/text.ts';
import { AlertSet } from '../alerts/alert-set.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { fireAgain, silence, stateEvents } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, type Deadline, on, TOCSIN } from '../kernel.ts';
import { findSourcesAnew, followSources } from './inhibition.ts';
import { type InhibitionMute, Judge, type SilenceMute, soonestEnding } from './judge.ts';
import { inSteps, newestIn, type Subject, subjectsIn } from './subjects.ts';

/** Of each kind, on one group's row. */
const MOST_NAMED = 10;

/** A group that a person has acknowledged or silenced is theirs, and stays as they left it. */
function isOurs(group: GroupRow): boolean {
  return group.attached_to === null && (group.state === 'firing' || group.muted_by !== null);
}

/** What mutes all the alerts, or else the first that nothing mutes. */
async function verdictOn(judge: Judge, alerts: readonly Subject[]): Promise<{ mutes: Mute[]; loud?: Subject }> {
  const silences = new Map<string, SilenceMute>();
  const inhibitions = new Map<string, InhibitionMute>();
  for (const alert of alerts) {
    const mute = await judge.muting(alert);
    if (!mute) return { mutes: [], loud: alert };
    if (mute.kind === 'silence') silences.set(mute.id, mute);
    else if (inhibitions.size < MOST_NAMED) inhibitions.set(`${mute.group} ${mute.rule}`, mute);
  }
  return { mutes: [...[...silences.values()].sort(soonestEnding).slice(0, MOST_NAMED), ...inhibitions.values()] };
}

async function keepMuted(change: Change, group: GroupRow, muted_by: Mute[]): Promise<void> {
  const [first] = muted_by;
  const until = first?.kind === 'silence' ? first.until : null;
  const length = until === null ? null : until - change.now;
  if (group.muted_by === null) {
    await silence(
      change,
      group,
      { for: length, wake_on_new: false, muted_by },
      { actor: TOCSIN, why: mutedWhy(muted_by) },
    );
    return;
  }
  const before: Mute[] = JSON.parse(group.muted_by);
  if (JSON.stringify(muted_by) === group.muted_by) return;
  if (until !== group.silenced_until || mutedWhy(before) !== mutedWhy(muted_by)) {
    change.emit(silenceEvents.stillMuted, { for: length, muted_by }, { group: group.number, actor: TOCSIN });
  }
  Object.assign(group, { muted_by: JSON.stringify(muted_by), silenced_until: until });
  change.unit(GroupSet).save(group);
}

function whyLoud(group: GroupRow, loud: Subject | undefined): string {
  const before: Mute[] = JSON.parse(group.muted_by ?? '[]');
  const names = before.slice(0, 3).map((mute) => (mute.kind === 'silence' ? shortId(mute.id) : `#${mute.group}`));
  const { alertname, severity: _, ...others } = loud?.labels ?? {};
  const alert = shorten([alertname, ...Object.values(others)].filter(Boolean).join(' '), 100);
  return `${alert || 'it'} is not muted by ${names.join(', ')} or anything else`;
}

/** Of groups that are not muted, those that one alert shows will stay so. */
async function plainlyLoud(change: Change, judge: Judge, groups: readonly GroupRow[]): Promise<Set<number>> {
  const newest = await newestIn(
    change,
    groups.filter(({ muted_by }) => muted_by === null).map(({ number }) => number),
  );
  await judge.prepare(newest);
  const loud = new Set<number>();
  for (const alert of newest) if (!(await judge.muting(alert))) loud.add(alert.group);
  return loud;
}

async function judgeGroups(change: Change, judge: Judge, numbers: readonly number[]): Promise<void> {
  const groups = change.unit(GroupSet);
  await change.unit(AlertSet).flush();
  for (const step of inSteps(numbers)) {
    const ours = (await groups.load(step)).filter(isOurs);
    const loud = await plainlyLoud(change, judge, ours);
    const roots = ours.filter(({ number }) => !loud.has(number));
    // An attached group pages through its root, so its alerts count as the root's.
    const families = [...roots, ...(await groups.attachedTo(roots))];
    const alerts = await subjectsIn(
      change,
      families.map(({ number }) => number),
    );
    await judge.prepare(alerts);
    const byRoot = new Map<number, Subject[]>(roots.map(({ number }) => [number, []]));
    for (const alert of alerts) byRoot.get(groups.loaded(alert.group).attached_to ?? alert.group)?.push(alert);
    for (const group of roots) {
      const { mutes, loud } = await verdictOn(judge, byRoot.get(group.number) ?? []);
      if (!isOurs(group)) continue;
      if (mutes.length > 0) await keepMuted(change, group, mutes);
      else if (group.muted_by !== null) await fireAgain(change, group, { actor: TOCSIN, why: whyLoud(group, loud) });
    }
  }
}

interface Among {
  firing?: boolean;
  /** Only those with a mute of this kind, if one is given. */
  muted?: boolean | Mute['kind'];
}

async function groupsThatAre({ db }: Change, { firing, muted }: Among): Promise<number[]> {
  if (!firing && !muted) return [];
  const kind = `%"kind":"${muted === true ? '' : muted}%`;
  const rows = await db
    .selectFrom('groups')
    .select('number')
    .where('resolved_at', 'is', null)
    .where((row) =>
      row.or([...(firing ? [row('state', '=', 'firing')] : []), ...(muted ? [row('muted_by', 'like', kind)] : [])]),
    )
    .execute();
  return rows.map(({ number }) => number).sort((a, b) => a - b);
}

/** Runs before escalation hears the same events, so a muted group never starts its chain. */
export const mutingFollowsAlerts = on([...stateEvents, groupEvents.alerts], async (change, events) => {
  const judge = await Judge.at(change);
  const groups = await change.unit(GroupSet).load(events.map(({ group }) => group));
  // With nothing to mute, only a group that is muted still, a moment before its silence's job runs, needs a look.
  const touched = judge.mutesNothing ? groups.filter(({ muted_by }) => muted_by !== null) : groups;
  if (touched.length === 0) return;
  const { more, fewer } = await followSources(change, touched);
  const formerRoots = events.flatMap(({ type, data }) =>
    type === groupEvents.detached.type && 'from' in data ? [Number(data.from)] : [],
  );
  // A new source can close a ring of rules, which then mutes nothing.
  const others = await groupsThatAre(change, { firing: more, muted: (more || fewer) && 'inhibition' });
  const roots = touched.map(({ number, attached_to }) => attached_to ?? number);
  await judgeGroups(change, judge, [...new Set([...roots, ...formerRoots, ...others])]);
});

const { created, updated, expired, began, ended } = silenceEvents;

export const mutingFollowsSilences = on([created, updated, expired, began, ended], async (change, events) => {
  const firing = events.some(({ type }) => type !== expired.type && type !== ended.type);
  await judgeGroups(change, await Judge.at(change), await groupsThatAre(change, { firing, muted: true }));
});

/** A job and not a reaction, so that it reads rows after a rename has reached them. */
export const applyRules: Deadline<null> = {
  kind: 'inhibitions.apply',
  async due(change) {
    await findSourcesAnew(change);
    await judgeGroups(change, await Judge.at(change), await groupsThatAre(change, { firing: true, muted: true }));
  },
};

export const mutingFollowsConfig = on([configChanged], async (change, events) => {
  const changes = events.flatMap(({ data }) => data.changes);
  const matters = ({ kind, action }: (typeof changes)[number]): boolean =>
    kind === 'inhibitions' || (kind === 'integrations' && action === 'delete');
  if (changes.some(matters)) change.schedule(applyRules, null, { key: applyRules.kind });
});
