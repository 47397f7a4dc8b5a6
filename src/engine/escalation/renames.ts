import { configChanged } from '../../contract/config.ts';
import { marksIn, setAt } from '../config/marks.ts';
import { on } from '../kernel.ts';
import { chainConfig } from './chains.ts';
import { EscalationSet, type Held } from './escalation-set.ts';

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
  const escalations = change.unit(EscalationSet);
  for (const { renamed } of events.map((event) => event.data)) {
    if (!renamed || !['users', 'teams', 'schedules', 'destinations', 'chains'].includes(renamed.kind)) continue;
    const { kind, from, to } = renamed;
    if (kind === 'chains') await db.updateTable('groups').set({ chain: to }).where('chain', '=', from).execute();
    const rows = await db.selectFrom('escalations').select('group_number').execute();
    for (const held of await escalations.load(rows.map((row) => row.group_number))) {
      follow(escalations.save(held), kind, from, to);
    }
  }
});
