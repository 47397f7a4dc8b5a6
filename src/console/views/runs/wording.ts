import { formatDuration } from '../../../contract/duration.ts';
import type { ItemState, Run, RunStep } from '../../../contract/workflows/runs.ts';
import { bold, joined, type Line, muted, toned } from '../../text/line.ts';
import { countdown } from '../../text/time.ts';
import type { Tone } from '../../themes/roles.ts';

export type Standing = ItemState | 'asking' | 'stopped';

/** A node may move without an event, so a run in sight is also asked for by the clock. */
export const LIVENESS = { on: ['run.'], every: 2000 };

export const LOOKS: Record<Standing, { glyph: string; tone: Tone }> = {
  asking: { glyph: '◆', tone: 'warning' },
  running: { glyph: '▶', tone: 'info' },
  waiting: { glyph: '◐', tone: 'info' },
  queued: { glyph: '◌', tone: 'muted' },
  failed: { glyph: '✗', tone: 'critical' },
  stopped: { glyph: '!', tone: 'warning' },
  passed: { glyph: '✓', tone: 'ok' },
  cancelled: { glyph: '·', tone: 'muted' },
};

export const stepStanding = (step: RunStep): Standing => (step.approvers.length > 0 ? 'asking' : step.state);

export function runStanding({ state, at }: Run): Standing {
  if (state === 'passed' && at) return 'stopped';
  return state === 'running' && at ? stepStanding(at) : state;
}

export function standingWord(standing: Standing): Line {
  const { glyph, tone } = LOOKS[standing];
  const text = `${glyph} ${standing}`;
  return standing === 'asking' || standing === 'failed' ? bold(text, tone) : toned(tone, text);
}

/** What an item waits for, or what it came to. */
export function stepNote({ error, note, until, approvers }: RunStep, now: number, me?: string): Line {
  if (error) return toned('critical', error);
  const yours = me !== undefined && approvers.includes(me);
  const parts = [
    yours && bold('yours to answer', 'warning'),
    note && muted(note),
    until && muted(`goes on ${countdown(until, now)}`),
  ];
  return parts.some(Boolean) && joined(parts);
}

export function took({ started_at, finished_at }: { started_at: string | null; finished_at: string | null }): string {
  return started_at && finished_at ? formatDuration(Date.parse(finished_at) - Date.parse(started_at)) : '';
}
