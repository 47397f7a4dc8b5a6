import { configChanged } from '../../contract/config.ts';
import { marksIn, setAt } from '../config/marks.ts';
import { clockSetBack } from '../downtime.ts';
import { type Change, on } from '../kernel.ts';
import { chainConfig } from './chains.ts';
import { EscalationSet, type Held } from './escalation-set.ts';

async function everyEscalation(change: Change): Promise<Held[]> {
  const rows = await change.db.selectFrom('escalations').select('group_number').execute();
  const escalations = change.unit(EscalationSet);
  return (await escalations.load(rows.map((row) => row.group_number))).map((held) => escalations.save(held));
}

/** Waits keep their length. A step that waits for a time of day wakes early, looks at the clock and waits on. */
export const chainsFollowClock = on([clockSetBack], async (change, events) => {
  const by = events.reduce((sum, { data }) => sum + data.by, 0);
  for (const { progress } of await everyEscalation(change)) {
    if (progress.pause?.until) progress.pause.until -= by;
    for (const each of [...progress.callings, ...progress.fallbacks]) each.at -= by;
    for (const arrival of progress.arrivals?.newest ?? []) arrival[0] -= by;
  }
});

function follow(held: Held, kind: string, from: string, to: string): void {
  const renamed = (of: string, name: string): string => (of === kind && name === from ? to : name);
  const copy = { steps: structuredClone(held.steps) };
  for (const { names, value, path } of marksIn(chainConfig, copy)) {
    if (names === kind && value === from) setAt(copy, path, to);
  }
  held.steps = copy.steps;
  const { progress } = held;
  progress.chain &&= renamed('chains', progress.chain);
  for (const calling of progress.callings) calling.user = renamed('users', calling.user);
  for (const target of progress.aim?.targets ?? []) target.name = renamed(`${target.kind}s`, target.name);
  for (const fallback of progress.fallbacks) {
    fallback.from = renamed('destinations', fallback.from);
    fallback.to = renamed('destinations', fallback.to);
  }
}

/** A running escalation keeps its steps, but what they name is still the same thing under its new name. */
export const chainsFollowRenames = on([configChanged], async (change, events) => {
  const { db } = change;
  for (const { renamed } of events.map((event) => event.data)) {
    if (!renamed || !['users', 'teams', 'schedules', 'destinations', 'webhooks', 'chains'].includes(renamed.kind))
      continue;
    const { kind, from, to } = renamed;
    if (kind === 'chains') await db.updateTable('groups').set({ chain: to }).where('chain', '=', from).execute();
    for (const held of await everyEscalation(change)) follow(held, kind, from, to);
  }
});
