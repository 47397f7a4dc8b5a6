import { setImmediate as nextTurn } from 'node:timers/promises';
import { iso } from '../../../contract/duration.ts';
import { messageOf } from '../../../contract/errors.ts';
import type { DoctorFinding } from '../../../contract/insight/doctor.ts';
import type { Output, Parsed } from '../../../contract/operations.ts';
import type { Review, View } from '../../kernel.ts';
import type { Sight } from '../../teams/sight.ts';
import type { Check, Fault } from './check.ts';
import { clocks, disk } from './machine.ts';
import { chains, people } from './reach.ts';
import { chainless, shadowedRoutes } from './routes.ts';
import { calendars, gaps } from './schedules.ts';
import { terminal } from './terminal.ts';
import { destinations, quietIntegrations } from './traffic.ts';

// biome-ignore format: one check a line
const checks: readonly Check[] = [
  gaps,
  calendars,
  people,
  chains,
  chainless,
  shadowedRoutes,
  destinations,
  quietIntegrations,
  clocks,
  disk,
  terminal,
];

/** A check that cannot run must not pass for one that found nothing. */
async function faultsOf(check: Check, view: View, caller: Parsed<'doctor.check'>): Promise<Fault[]> {
  try {
    return await check.find(view, caller);
  } catch (error) {
    view.engine.parts.log.error({ err: error, check: check.name }, 'a check could not run');
    const message = `The ${check.name} check could not run: ${messageOf(error)}`;
    return [{ level: 'warning', subject: check.name, message, fix: "See the daemon's log." }];
  }
}

/** A fault of what a restricted team owns is that team's to see. */
function hidden(sight: Sight, { kind, subject }: Fault): boolean {
  return (kind ? [kind] : ['integrations', 'schedules', 'chains']).some((each) => sight.hides(each, subject));
}

export async function examine(
  view: View,
  caller: Parsed<'doctor.check'>,
  sight: Sight,
): Promise<Output<'doctor.check'>> {
  const findings: DoctorFinding[] = [];
  for (const check of checks) {
    const faults = (await faultsOf(check, view, caller)).filter((fault) => !hidden(sight, fault));
    for (const { level, subject, message, fix } of faults) {
      findings.push({ check: check.name, level, subject, message, fix });
    }
    await nextTurn();
  }
  findings.sort((a, b) => Number(b.level === 'serious') - Number(a.level === 'serious'));
  return { at: iso(view.now), checks: checks.map(({ name }) => name), findings };
}

const PAGING_KINDS = ['users', 'teams', 'schedules', 'chains', 'integrations', 'destinations'];

/** Warns of the serious faults that an edit brings in. Those there before are `doctor`'s to tell of. */
export async function warnOfFaults(view: View, { config, kinds, warn }: Review): Promise<void> {
  if (!PAGING_KINDS.some((kind) => kinds.has(kind))) return;
  const { engine, db, now, counters } = view;
  for (const check of checks.filter(({ configOnly }) => configOnly)) {
    const all = await faultsOf(check, { engine, db, now, counters, config }, {});
    const faults = all.filter(({ level, applyWarns }) => level === 'serious' && !applyWarns);
    if (faults.length === 0) continue;
    const before = (await faultsOf(check, view, {})).filter(({ level }) => level === 'serious');
    const known = new Set(before.map(({ message }) => message));
    for (const { kind = '', subject, message, fix } of faults) {
      if (!known.has(message)) warn(config.resource(kind, subject)?.id ?? '', `${message} ${fix}`);
    }
  }
}
