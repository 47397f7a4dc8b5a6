import type { Prospect } from '../../contract/escalation/index.ts';
import type { Group } from '../../contract/groups.ts';
import type { Severity } from '../../contract/words.ts';
import type { View } from '../kernel.ts';
import { Escalation } from './escalation.ts';
import { type Held, heldOf, inTurn } from './escalation-set.ts';
import { dueAt, type EscalationRow, type Progress } from './progress.ts';
import { Rehearsal } from './rehearsal.ts';
import { World } from './world.ts';

/** A forecast looks through this many moments that bring nothing, such as passes over an empty schedule. */
const MOST_IDLE = 120;
/** The most other groups whose turns at a round robin are played out first. */
const MOST_RIVALS = 2000;

type Row = EscalationRow & { severity: Severity };

/** One group's escalation, played forward. */
interface Play extends Held {
  severity: Severity;
  prospects: Prospect[];
  idle: number;
  /** The last moment at which it took a turn at a round robin. */
  turnAt?: number;
}

function rows({ db }: View) {
  return db
    .selectFrom('escalations')
    .innerJoin('groups', 'groups.number', 'escalations.group_number')
    .selectAll('escalations')
    .select('groups.severity');
}

function playsOf(stored: Row[]): Play[] {
  return heldOf(stored).map((held, index) => {
    // A message on its way is taken to arrive, unless an attempt has failed already.
    const { sent } = held.progress;
    sent.arrived ||= sent.waiting > 0 && !sent.troubled;
    return { ...held, severity: stored[index]?.severity ?? 'info', prospects: [], idle: 0 };
  });
}

function playMoment(play: Play, world: World, now: number): void {
  const { steps, progress } = play;
  const stage = new Rehearsal(world, Math.max(now, play.due ?? now), play);
  new Escalation(steps, progress, stage).advance();
  progress.sent.arrived ||= stage.pages.some(({ destination }) => destination !== null);
  if (stage.selections.some(({ turn }) => turn !== undefined)) play.turnAt = stage.now;
  const prospect = stage.prospect();
  if (prospect) play.prospects.push(prospect);
  else play.idle++;
  play.due = dueAt(progress);
}

/** Plays them all in the order of time, in one world, until each of the `wanted` has enough or has ended. */
function playTogether(wanted: Play[], rivals: Play[], world: World, now: number, limit: number): void {
  const unfinished = (play: Play): boolean =>
    play.due !== null && play.prospects.length < limit && play.idle < MOST_IDLE;
  const open = new Set(wanted.filter(unfinished));
  const queue = [...wanted, ...rivals].filter(({ due }) => due !== null).sort((a, b) => inTurn(b, a));
  for (let play = queue.pop(); play && open.size > 0; play = queue.pop()) {
    playMoment(play, world, now);
    if (!unfinished(play)) open.delete(play);
    if (play.due === null) continue;
    let [low, high] = [0, queue.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (inTurn(queue[middle] as Play, play) > 0) low = middle + 1;
      else high = middle;
    }
    queue.splice(low, 0, play);
  }
}

/** Runs the real steps on a stage where nothing happens. Gives at most `limit` prospects for each group. */
async function play(view: View, stored: Row[], limit: number): Promise<Map<number, Prospect[]>> {
  const plays = playsOf(stored.filter(({ due_at }) => due_at !== null));
  if (plays.length === 0) return new Map();
  const world = await World.load(view);
  for (const each of plays) playTogether([each], [], world.copy(), view.now, limit);

  // Whose turn it is depends on the groups that come to the same round robin first.
  const turning = plays.filter(({ turnAt }) => turnAt !== undefined);
  if (turning.length > 0) {
    const numbers = new Set(turning.map(({ number }) => number));
    const others = await rows(view)
      .where('turns', 'in', [...new Set(turning.map(({ progress }) => progress.chainId))])
      .where('due_at', '<=', Math.max(...turning.map(({ turnAt = 0 }) => turnAt)))
      .limit(MOST_RIVALS + numbers.size + 1)
      .execute();
    const rivals = others.filter(({ group_number }) => !numbers.has(group_number));
    if (rivals.length > MOST_RIVALS) {
      for (const prospect of turning.flatMap(({ prospects }) => prospects)) prospect.text = `perhaps ${prospect.text}`;
    } else if (rivals.length + turning.length > 1) {
      const again = playsOf(stored.filter(({ group_number }) => numbers.has(group_number)));
      playTogether(again, playsOf(rivals), world.copy(), view.now, limit);
      plays.push(...again);
    }
  }
  return new Map(plays.map(({ number, prospects }) => [number, prospects.slice(0, limit)]));
}

export async function forecast(view: View, number: number, limit: number): Promise<Prospect[]> {
  const stored = await rows(view).where('group_number', '=', number).execute();
  return (await play(view, stored, limit)).get(number) ?? [];
}

/** For a firing group whose forecast is empty. */
function standing(row: Row | undefined): string {
  const progress: Progress | undefined = row && JSON.parse(row.progress);
  if (!progress) return 'NO CHAIN: nobody is paged';
  if (progress.phase === 'stopped') return 'NO CHAIN: no more pages';
  const { phase, pause, lastResort } = progress;
  if (phase === 'unreached') return `REACHED NOBODY${lastResort?.arrived ? `; told ${lastResort.to}` : ''}`;
  return pause?.watches === 'alerts' ? 'waits for more alerts' : 'no more pages';
}

/** Fills in NEXT. */
export async function annotateNext(view: View, groups: Group[]): Promise<void> {
  const open = groups.filter(({ state }) => state !== 'resolved');
  if (open.length === 0) return;
  const numbers = open.map(({ number }) => number);
  const stored = await rows(view).where('group_number', 'in', numbers).execute();
  const byNumber = new Map(stored.map((row) => [row.group_number, row]));
  const prospects = await play(view, stored, 1);
  for (const group of open) {
    const [next] = prospects.get(group.number) ?? [];
    const resting = group.next;
    if (!resting)
      group.next = next ? { at: next.at, text: next.text } : { at: null, text: standing(byNumber.get(group.number)) };
    // A responder is being paged for a group that someone has.
    else if (next && (resting.at === null || next.at < resting.at)) group.next = { at: next.at, text: next.text };
  }
}
