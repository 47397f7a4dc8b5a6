import { GroupSet } from '../alerts/group-set.ts';
import { stateEvents } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, type Deadline, on } from '../kernel.ts';
import type { Chain } from './chains.ts';
import { stepTypes } from './steps/index.ts';

/** A chain under way. It has its own copy of the steps, so a change of config does not reach it. */
interface EscalationRow {
  group_number: number;
  chain: string;
  steps: string;
  /** The step to run next. */
  position: number;
  repeats: string;
  resume_at: number | null;
}

declare module '../../store/tables.ts' {
  interface Tables {
    escalations: EscalationRow;
  }
}

/** Runs steps up to the next wait. */
async function advance(change: Change, group: GroupRow, row: EscalationRow): Promise<EscalationRow> {
  const steps: Chain['steps'] = JSON.parse(row.steps);
  const repeats: Record<number, number> = JSON.parse(row.repeats);
  let { position } = row;
  let resume_at: number | null = null;
  for (let step = steps[position]; step && resume_at === null; step = steps[position]) {
    const type = stepTypes.find(({ key }) => key in step);
    const then = await type?.run(step[type.key], { change, group, repeats: repeats[position] ?? 0 });
    if (then && 'backTo' in then) {
      repeats[position] = (repeats[position] ?? 0) + 1;
      position = then.backTo;
    } else {
      position++;
      resume_at = then?.waitUntil ?? null;
    }
  }
  if (resume_at !== null) change.schedule(resume, group.number, { at: resume_at, key: `chain ${group.number}` });
  return { ...row, position, repeats: JSON.stringify(repeats), resume_at };
}

export const resume: Deadline<number> = {
  kind: 'chain.resume',
  async due(change, numbers) {
    const groups = change.unit(GroupSet);
    await groups.load(numbers);
    const rows: EscalationRow[] = [];
    for (const row of await change.db
      .selectFrom('escalations')
      .selectAll()
      .where('group_number', 'in', numbers)
      .execute()) {
      rows.push(await advance(change, groups.loaded(row.group_number), row));
    }
    await change.put('escalations', rows, ['group_number']);
  },
};

/** A group that comes to be firing begins its chain anew; any other change of state stops it. */
export const chainsFollowState = on(stateEvents, async (change, events) => {
  const started: EscalationRow[] = [];
  const stopped: number[] = [];
  for (const group of await change.unit(GroupSet).load(events.map((event) => event.group))) {
    const chain = change.config.get('chains', group.chain ?? '');
    change.cancel(`chain ${group.number}`);
    if (!chain || group.state !== 'firing' || group.attached_to !== null) {
      stopped.push(group.number);
      continue;
    }
    const start = {
      chain: chain.name,
      steps: JSON.stringify(chain.steps),
      position: 0,
      repeats: '{}',
      resume_at: null,
    };
    started.push(await advance(change, group, { group_number: group.number, ...start }));
  }
  await change.put('escalations', started, ['group_number']);
  if (stopped.length > 0) await change.db.deleteFrom('escalations').where('group_number', 'in', stopped).execute();
});
