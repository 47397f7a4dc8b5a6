import { formatDuration } from '../../../contract/duration.ts';
import { formatMillis } from '../../../contract/fleet/words.ts';
import type { Pulse, PulseDetail, PulseStatus } from '../../../contract/pulses.ts';
import { figure } from '../../text/figure.ts';
import { bold, fit, joined, type Line, muted, paragraphs, type Span, spread, toned } from '../../text/line.ts';
import { sparkline } from '../../text/sparkline.ts';
import { merged } from '../../text/strip.ts';
import { age, countdown, moment } from '../../text/time.ts';
import { facts } from '../../widgets/panes.tsx';

export const STATUS_WORDS: Record<PulseStatus, Span> = {
  down: bold('✗ down', 'critical'),
  late: toned('warning', '◐ late'),
  running: toned('info', '▸ running'),
  up: toned('ok', '● up'),
  learning: muted('◌ learning'),
  new: muted('○ new'),
  paused: muted('○ paused'),
};

/** Where an event comes from; production goes without saying. */
export const origin = ({ service, environment }: Pulse): string =>
  [service, environment !== 'production' && environment].filter(Boolean).join(' ');

export const titleOf = (pulse: Pulse): Line => joined([bold(pulse.name), STATUS_WORDS[pulse.status]]);

/** Fills as the silence nears the point at which it alerts. */
export function meter({ overdue_ratio, status }: Pulse, cells: number): Line {
  const ratio = status === 'down' ? 1 : overdue_ratio;
  if (ratio === null) return undefined;
  const full = Math.round(Math.max(0, Math.min(1, ratio)) * cells);
  const tone = status === 'down' ? 'critical' : status === 'late' ? 'warning' : 'muted';
  return [toned(tone, '━'.repeat(full)), toned('faint', '─'.repeat(cells - full))];
}

export function overdueWords({ status, overdue_at, down_since }: Pulse, now: number): Line {
  if (down_since) return toned('critical', `for ${age(down_since, now)}`);
  return overdue_at && toned(status === 'late' ? 'warning' : 'muted', countdown(overdue_at, now));
}

/** The newest `cells` steps: a bar for how often it came, and `×` while it was down. */
export function historyStrip({ history: { counts, down } }: Pulse, cells: number): Line {
  const [shown, lost] = [counts.slice(-cells), down.slice(-cells)];
  const bars = sparkline(shown, shown.length, 1.4 * Math.max(...shown));
  return merged(
    shown.map((count, at) =>
      lost[at] ? bold('×', 'critical') : count > 0 ? muted(bars.charAt(at)) : toned('faint', '·'),
    ),
  );
}

/** The history as bars `rows` tall, over the times of its two ends. */
export function historyChart({ history }: Pulse, width: number, rows: number, now: number): Line[] {
  const cells = Math.max(1, Math.floor(width / history.counts.length));
  const steps = Math.min(history.counts.length, width);
  const [counts, lost] = [history.counts.slice(-steps), history.down.slice(-steps)];
  const top = Math.max(...counts);
  if (top === 0) return [];
  const row = (floor: number): Line =>
    merged(
      counts.map((count, at) => {
        const part = (count / top) * rows - floor;
        if (part > 0) return toned(lost[at] ? 'critical' : 'muted', sparkline([part], 1, 1).repeat(cells));
        if (floor > 0) return muted(' '.repeat(cells));
        return lost[at] ? bold('×'.repeat(cells), 'critical') : toned('faint', '·'.repeat(cells));
      }),
    );
  const start = moment(Date.parse(history.until) - steps * history.step_ms, now);
  return [
    muted(`at most ${figure(top)} in ${formatDuration(history.step_ms)}`),
    ...Array.from({ length: rows }, (_, y) => row(rows - 1 - y)),
    spread(muted(start), muted('now'), steps * cells),
  ];
}

export function pulseFacts(pulse: Pulse, url: string | null | undefined, width: number, now: number): Line[] {
  const { kind, integration, reason, cadence, last_seen_at, expected_at, overdue_at, down_since, history } = pulse;
  const when = (time: string | null): Line =>
    time && [moment(time, now), muted(` (${Date.parse(time) > now ? countdown(time, now) : `${age(time, now)} ago`})`)];
  const cells = Math.max(1, Math.min(history.counts.length, width - 19));
  return facts(
    [
      ['why', reason && toned('critical', `it ${reason}`)],
      ['cadence', cadence],
      ['last seen', when(last_seen_at) ?? muted('never')],
      ['expected', !down_since && when(expected_at)],
      [down_since ? 'since' : 'alerts at', when(down_since ?? overdue_at)],
      ['history', [historyStrip(pulse, cells), muted(` ${formatDuration(cells * history.step_ms)}`)]],
      ['source', `${kind} on ${integration}`],
      ['service', origin(pulse)],
      ['ping', kind !== 'event' && url && toned('accent', url)],
    ],
    width,
  );
}

/** A time, as wide as the oldest in the pulse's lists. */
function stamp({ recent, outages }: PulseDetail, time: string, now: number): Line {
  const oldest = [recent.at(-1)?.at, outages.at(-1)?.started_at].map((each) => moment(each ?? now, now).length);
  return [fit(muted(moment(time, now)), Math.max(moment(time, now).length, ...oldest), 'right'), '  '];
}

export function outageLines(pulse: PulseDetail, now: number): Line[] {
  return pulse.outages.map(({ started_at, resolved_at, reason }) => {
    const length = formatDuration((resolved_at ? Date.parse(resolved_at) : now) - Date.parse(started_at));
    return [
      stamp(pulse, started_at, now),
      toned(resolved_at ? 'text' : 'critical', `× down ${length}`),
      muted(`  ${reason}`),
    ];
  });
}

const PINGS = {
  success: toned('ok', '✓'),
  fail: bold('✗', 'critical'),
  start: muted('▸ started'),
  log: muted('· log'),
};

/** With a `width`, each body is shown whole beneath its ping. */
export function pingLines(pulse: PulseDetail, now: number, width?: number): Line[] {
  return pulse.recent.flatMap(({ at, kind, exit_code, duration_ms, body }) => {
    const beneath = width && (body.includes('\n') || body.length > width - 40) ? paragraphs(body, width - 4, 200) : [];
    const parts = [PINGS[kind], !!exit_code && `exit ${exit_code}`, duration_ms !== null && formatMillis(duration_ms)];
    const head = [stamp(pulse, at, now), joined([...parts, beneath.length === 0 && muted(body)], ' ')];
    return [head, ...beneath.map((row) => [toned('faint', '  │ '), row])];
  });
}
