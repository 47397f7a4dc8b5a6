// Stops a workflow or an action that keeps triggering itself, directly or by way of others.
import { MINUTE } from '../contract/duration.ts';
import { OWN_INTEGRATION } from './alerts/findings.ts';
import { raise } from './alerts/ingest.ts';
import type { Change } from './kernel.ts';

declare module '../store/tables.ts' {
  interface Tables {
    loop_marks: { key: string; value: string; at: number };
  }
}

/** How often one automation may stand in a single line of causes. */
const MOST_ROUNDS = 5;
/** A loop that leaves tocsin and comes back has no line of causes, and shows only by its pace. */
const MOST_A_MINUTE = 50;
const RUN = /^((?:workflow|action) .*) \(run \d+\)$/s;

export interface Start {
  /** `workflow NAME` or `action NAME` */
  automation: string;
  run: number;
  /** The actor of the change that triggered it. */
  cause: string;
  /** What it was triggered about, such as `#12`. */
  subject?: string;
  /** What starts are counted by, where that is not the subject. The subject is shown to everyone. */
  likeness?: string;
}

/** The actor for all that a run changes. It is how the guard knows what caused what. */
export function runActor(automation: string, run: number): string {
  return `${automation} (run ${run})`;
}

function markAt({ db }: Change, key: string): Promise<{ value: string; at: number } | undefined> {
  return db.selectFrom('loop_marks').select(['value', 'at']).where('key', '=', key).executeTakeFirst();
}

/** Records a start, or gives the reason that it must not happen. */
export async function whyLooping(change: Change, start: Start): Promise<string | undefined> {
  const { automation, run, cause, subject, likeness = subject } = start;
  const parent = RUN.exec(cause)?.[1];
  if (parent) {
    const line: string[] = [...JSON.parse((await markAt(change, cause))?.value ?? '[]'), parent];
    if (line.filter((each) => each === automation).length >= MOST_ROUNDS) {
      const round = [...line.slice(line.lastIndexOf(automation)), automation];
      return `it triggered itself ${MOST_ROUNDS} times in a row (${round.join(' → ')})`;
    }
    const mark = { key: runActor(automation, run), value: JSON.stringify(line), at: change.now };
    await change.put('loop_marks', [mark], ['key']);
  }
  if (subject === undefined) return undefined;
  const key = `pace ${automation} ${likeness}`;
  const last = await markAt(change, key);
  const { value, at } = last && change.now - last.at < MINUTE ? last : { value: '0', at: change.now };
  if (Number(value) >= MOST_A_MINUTE) return `${subject} started it ${MOST_A_MINUTE} times within a minute`;
  await change.put('loop_marks', [{ key, value: String(Number(value) + 1), at }], ['key']);
  return undefined;
}

/** Raises tocsin's own alert about a loop; with no message, ends it. */
export async function reportLoop(change: Change, automation: string, message?: string): Promise<void> {
  await raise(change, OWN_INTEGRATION, [
    {
      key: `loop ${automation}`,
      status: message ? 'firing' : 'resolved',
      severity: 'warning',
      title: `Stopped ${automation}, which keeps triggering itself`,
      message: message ?? '',
      labels: { alertname: 'AutomationLoop', automation },
    },
  ]);
}
