import { HOUR } from '../../../contract/duration.ts';
import type { Event } from '../../../contract/events.ts';
import type { Group, GroupDetail } from '../../../contract/groups.ts';
import { counted } from '../../../contract/text.ts';
import type { Labels, Severity, State } from '../../../contract/words.ts';
import { bold, fit, joined, type Line, muted, type Span, toned, wrap } from '../../text/line.ts';
import { histogram, sparkline } from '../../text/sparkline.ts';
import { age, countdown, moment } from '../../text/time.ts';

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

/** What happens next if nobody acts: `ben in 58s`, `with ada`. */
export function nextWords({ next, attached_to, state, resolved_by }: Group, now: number): string {
  if (attached_to) return `follows #${attached_to}`;
  if (!next) return state === 'resolved' && resolved_by ? `by ${resolved_by}` : '';
  return next.at ? `${next.text} ${countdown(next.at, now)}` : next.text;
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
export function arrivalsLine(group: Group, arrivals: GroupDetail['arrivals'] | undefined, now: number): Line {
  const times = arrivals?.map((time) => Date.parse(time)) ?? [];
  const bars = sparkline(histogram(times, Math.min(now - HOUR, ...times), Math.max(now, ...times), 12));
  const firing = group.firing_count > 1 ? `, ${group.firing_count} firing` : '';
  return [
    bars,
    ' ',
    muted(`${counted(group.alerts_count, 'alert')}${firing}, last ${age(group.last_alert_at, now)} ago`),
  ];
}

/** The timeline, and beneath it what is still to come. */
export function timelineLines(group: Group, events: readonly Event[], width: number, now: number): Line[] {
  const entries: [string, Line][] = events.map(({ at, type, text }) => [
    moment(at, now),
    type === 'group.note' ? toned('accent', text) : text,
  ]);
  if (group.next?.at) entries.push([moment(group.next.at, now), muted(`next: ${group.next.text}`)]);
  const times = Math.max(0, ...entries.map(([time]) => time.length));
  return entries.flatMap(([time, text]) => wrap([fit(muted(time), times, 'right'), '  ', text], width, times + 2));
}
