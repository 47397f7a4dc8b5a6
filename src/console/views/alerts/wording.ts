import { HOUR, MINUTE } from '../../../contract/duration.ts';
import type { Event } from '../../../contract/events.ts';
import type { Group } from '../../../contract/groups.ts';
import { counted, shorten } from '../../../contract/text.ts';
import type { Labels, Severity, State } from '../../../contract/words.ts';
import { bold, firstFitting, fit, joined, type Line, muted, type Span, toned, widthOf, wrap } from '../../text/line.ts';
import { histogram, sparkline } from '../../text/sparkline.ts';
import { age, countdown, fineCountdown, moment } from '../../text/time.ts';
import type { Tone } from '../../themes/roles.ts';

const EVENT_TONES: Record<string, Tone> = {
  'group.note': 'accent',
  'group.worsened': 'warning',
  'group.template_failed': 'warning',
  'delivery.retrying': 'warning',
  'delivery.failed': 'critical',
};

/** The daemon writes in capitals what must not be missed: that a page reaches nobody. */
const isAlarming = (text: string): boolean => /\b(NOBODY|NO CHAIN)\b/.test(text);

export function stateWord(state: State): Span {
  return {
    firing: bold('firing', 'critical'),
    acknowledged: toned('warning', 'acked'),
    silenced: muted('silenced'),
    resolved: toned('ok', 'resolved'),
  }[state];
}

/** In colour only while it needs a person. */
export function severityWord({ severity, state }: { severity: Severity; state: State }, word: string = severity): Span {
  return toned(state === 'firing' ? severity : 'muted', word);
}

/** What happens next if nobody acts: `ben in 58s`, `with ada`. In too little `width`, the time is what stays. */
export function nextWords({ next, attached_to, state, resolved_by }: Group, now: number, width = 200): Line {
  if (attached_to) return muted(`follows #${attached_to}`);
  if (!next) return state === 'resolved' && resolved_by && muted(`by ${resolved_by}`);
  const when = next.at ? ` ${countdown(next.at, now)}` : '';
  if (isAlarming(next.text))
    return firstFitting(width, bold(next.text + when, 'critical'), bold(next.text, 'critical'));
  const whens = next.at ? [` ${fineCountdown(next.at, now)}`, when] : [''];
  // Half of a silence's id says nothing.
  const whats = state === 'silenced' && next.at ? [next.text, 'wakes'] : [next.text];
  const whole = whats.flatMap((what) => whens.map((time) => what + time)).find((text) => widthOf(text) <= width);
  return toned(state === 'firing' ? 'text' : 'muted', whole ?? shorten(next.text, width - when.length) + when);
}

/** How often these must be drawn: each second only while one counts down in seconds. */
export function tickFor(groups: readonly Group[], now: number): number {
  const slow = 10_000;
  return groups.some(({ next }) => next?.at && Math.abs(Date.parse(next.at) - now) < MINUTE + slow) ? 1000 : slow;
}

export function headline({ number, title }: Group): Line {
  return [muted(`#${number} `), bold(title)];
}

export function labelsLine(labels: Labels): Line {
  const pairs = Object.entries(labels).slice(0, 200);
  return joined(
    pairs.map(([name, value]) => [muted(`${name}=`), value]),
    '  ',
  );
}

/** When its messages came, over its life or the last hour, whichever is longer. */
export function arrivalsLine(group: Group, arrivals: readonly string[] | undefined, width: number, now: number): Line {
  const times = arrivals?.map((time) => Date.parse(time)) ?? [];
  const bars = sparkline(histogram(times, Math.min(now - HOUR, ...times), Math.max(now, ...times), 12));
  const chart = bars.split(/(▁+)/).map((run, at) => toned(at % 2 ? 'faint' : 'muted', run));
  const count = counted(group.alerts_count, 'alert');
  const firing = group.firing_count > 1 ? `, ${group.firing_count} firing` : '';
  const last = `last ${age(group.last_alert_at, now)} ago`;
  return [chart, ' ', firstFitting(width - 13, ...[`${count}${firing}, ${last}`, last, count].map(muted))];
}

/** The timeline, and beneath it what is still to come. In too few `rows`, it is the newest entries that fit whole. */
export function timelineLines(
  group: Group,
  events: readonly Event[],
  width: number,
  now: number,
  { rows = Number.POSITIVE_INFINITY, ahead = [] }: { rows?: number; ahead?: readonly { at: string; text: string }[] },
): Line[] {
  const entries: [string, Line][] = events
    .slice(-rows)
    .map(({ at, type, text }) => [
      moment(at, now),
      toned(EVENT_TONES[type] ?? (isAlarming(text) ? 'critical' : 'text'), text),
    ]);
  const next = group.next?.at ? [{ at: group.next.at, text: group.next.text }] : [];
  for (const [index, { at, text }] of (ahead.length > 0 ? ahead : next).entries()) {
    entries.push([moment(at, now), muted(`${index ? 'then' : 'next'}: ${text}`)]);
  }
  const times = Math.max(0, ...entries.map(([time]) => time.length));
  const lines = entries.map(([time, text]) => [fit(muted(time), times, 'right'), '  ', text]);
  const wrapped = lines.map((line) => wrap(line, width, times + 2, Math.max(1, rows - 1)));
  while (wrapped.reduce((sum, { length }) => sum + length, 0) > rows) wrapped.shift();
  return wrapped.flat();
}
