import { DateTime } from 'luxon';
import { DAY, formatDuration, HOUR, iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { incidentName } from '../../contract/incidents/words.ts';
import type { Handoff } from '../../contract/insight/reports.ts';
import { shortId } from '../../contract/mutes.ts';
import type { Parsed } from '../../contract/operations.ts';
import { counted, plainLine, shorten } from '../../contract/text.ts';
import { serviceOf } from '../delivery/channels.ts';
import { Outbox } from '../delivery/outbox.ts';
import { FLEET_TYPE } from '../fleet/fleets.ts';
import type { Call, Handlers, View } from '../kernel.ts';
import { trimmedBefore } from '../retention/index.ts';
import { type OnCall, onCall, type Stretch } from '../schedules/on-call.ts';
import { sightOf } from '../teams/sight.ts';
import { pastInstant } from './history.ts';
import { nightTest } from './pages.ts';
import { byAlert, type Period, periodSince } from './period.ts';

const MOST_ITEMS = 20;
const LONGEST = 31 * DAY;
/** This soon after a handoff, the shift worth reading is the one that ended. */
const TAKING_OVER = HOUR;

/** What each section is written from. */
interface Shift extends Period {
  view: View;
  call: Call;
  since: number;
  /** What ends before this is the next person's to know of. */
  horizon: number;
  when(time: number | string): string;
}

const listed = (users: readonly string[]): string => users.join(', ') || 'nobody';
const cut = (items: string[], all = items.length): string[] => [
  ...items.slice(0, MOST_ITEMS),
  ...(all > MOST_ITEMS ? [`and ${all - MOST_ITEMS} more`] : []),
];

async function stillOpen({ call: { engine, caller }, view, when }: Shift): Promise<string[]> {
  const { groups } = await engine.call('groups.list', { limit: MOST_ITEMS }, caller);
  const { firing, acknowledged, silenced } = await engine.call('groups.count', {}, caller);
  const items = groups.map(({ number, title, severity, state, created_at, next }) => {
    // For a firing group the forecast is a bare name.
    const lead = state === 'firing' && next?.at ? 'next: ' : '';
    const then = next ? `; ${lead}${next.text}${next.at ? ` at ${when(next.at)}` : ''}` : '';
    return `#${number} ${shorten(title, 120)}: ${severity}, ${state}, open ${formatDuration(view.now - Date.parse(created_at))}${then}`;
  });
  return items.length > 0 ? cut(items, firing + acknowledged + silenced) : ['Nothing.'];
}

function fired({ groups, pages, view, since }: Shift): string[] {
  const partial = trimmedBefore(view) > since ? ['Some of this time is past settings.retention, and left out.'] : [];
  if (groups.length === 0) return ['Nothing.', ...partial];
  const alerts = byAlert(groups).map((its) => {
    const [{ name, integration }] = its;
    const numbers = its.slice(-3).map(({ number }) => `#${number}`);
    const takers = [...new Set(its.flatMap(({ taken }) => taken?.by ?? []))];
    const open = its.filter(({ resolved_at }) => resolved_at === null).length;
    const untaken = its.some(({ acted }) => acted) ? 'handled without an ack' : 'nobody took it';
    const facts = [
      its.length > 1 && `${its.length} times`,
      takers.length > 0 ? `taken by ${listed(takers)}` : untaken,
      open > 0 ? `${open} still open` : 'resolved',
    ];
    return `${shorten(name, 120)} (${integration}; ${numbers.join(', ')}): ${facts.filter(Boolean).join(', ')}`;
  });
  const night = pages.filter(nightTest(view.config)).length;
  return [
    `${counted(groups.length, 'group')} and ${counted(pages.length, 'page')}, ${night} at night.`,
    ...partial,
    ...cut(alerts),
  ];
}

async function silences({ call: { engine, caller }, horizon, when }: Shift): Promise<string[]> {
  const matchers = (await engine.call('silences.list', {}, caller)).flatMap(
    ({ id, match, state, until, created_by, comment, groups }) => {
      const text = `silence ${shortId(id)} of ${shorten(match, 120)}, by ${created_by}${comment && ` (${shorten(comment, 120)})`}`;
      return state === 'active' && until ? { until, text: `${text}, muting ${counted(groups.length, 'group')}` } : [];
    },
  );
  const modes = (await engine.call('maintenance.list', {}, caller)).map(({ mode, integration, ends_at }) => ({
    until: ends_at,
    text: `${mode} mode of ${integration}`,
  }));
  const { groups } = await engine.call('groups.list', { state: 'silenced', limit: 200 }, caller);
  const single = groups.flatMap(({ number, title, muted_by, silenced_until: until, silenced_by }) =>
    until && !muted_by ? { until, text: `#${number} ${shorten(title, 120)}, silenced by ${silenced_by}` } : [],
  );
  const ending = [...matchers, ...modes, ...single].filter(({ until }) => Date.parse(until) <= horizon);
  return cut(ending.sort((a, b) => a.until.localeCompare(b.until)).map(({ until, text }) => `${when(until)}: ${text}`));
}

async function incidents({ call: { engine, caller }, since }: Shift): Promise<string[]> {
  const all = await engine.call('incidents.list', { status: 'all' }, caller);
  const recent = all.filter(({ ended_at }) => ended_at === null || Date.parse(ended_at) >= since);
  return cut(
    recent.map(
      ({ number, title, severity, status, lead }) =>
        `${incidentName(number)} ${shorten(title, 120)}: ${severity}, ${status}${lead ? `, led by ${lead}` : ''}`,
    ),
  );
}

async function fleet({ call: { engine, caller }, view, since, when }: Shift): Promise<string[]> {
  const watched = view.config.list('integrations').some(({ type }) => type === FLEET_TYPE);
  const workers = watched ? await engine.call('workers.list', {}, caller) : [];
  const left = workers.filter(({ status, last_seen_at }) => status !== 'online' && Date.parse(last_seen_at) >= since);
  const came = workers.filter(({ status, first_seen_at }) => status === 'online' && Date.parse(first_seen_at) >= since);
  return cut([
    ...left.map(
      ({ key, status, shutdown, last_seen_at }) =>
        `${key} ${shutdown ? 'shut down' : `is ${status}`}, last seen ${when(last_seen_at)}`,
    ),
    ...came.map(({ key, first_seen_at }) => `${key} joined ${when(first_seen_at)}`),
  ]);
}

async function changes({ call: { engine, caller }, since, when }: Shift): Promise<string[]> {
  const all = await engine.call('changes.list', { since: iso(since), limit: 1000 }, caller);
  return cut(all.map(({ at, summary }) => `${when(at)}: ${shorten(summary, 200)}`));
}

const notesOf = ({ notes, when }: Shift): string[] =>
  cut(
    notes
      .toReversed()
      .map(({ at, actor, group, data }) => `${when(at)}, ${actor} on #${group}: ${shorten(String(data.text), 500)}`),
  );

const SECTIONS: [string, (shift: Shift) => Promise<string[]> | string[]][] = [
  ['Still open', stillOpen],
  ['What fired', fired],
  ['Silences about to end', silences],
  ['Incidents', incidents],
  ['Notes', notesOf],
  ['Fleet', fleet],
  ['Changes', changes],
];

function handedOver(who: OnCall, schedule: string, now: number): Stretch {
  const stretch = who.stretch(schedule, now);
  return stretch.start !== null && now - stretch.start < TAKING_OVER
    ? who.stretch(schedule, stretch.start - 1)
    : stretch;
}

/** Alert text stays text: no link, image, emphasis or HTML comes of it. */
const escaped = (text: string): string =>
  text
    .replace(/[\\`*_[\]<>~|&]/g, '\\$&')
    .replace(/^([#+-](?!\d)|\d+(?=[.)]))(.?)/, (_, lead, next) =>
      /\d/.test(lead) ? `${lead}\\${next}` : `\\${lead}${next}`,
    );

async function handoffOf(asked: Parsed<'handoff.show'>, call: Call): Promise<Handoff> {
  const view = await call.engine.view();
  const { now, config } = view;
  const { name: me } = call.caller;
  const who = await onCall(view);
  const sight = sightOf(config, call.caller);
  const visible = config.names('schedules').filter((name) => !sight.hides('schedules', name));
  const names = asked.schedule ? [config.need('schedules', asked.schedule).name] : visible;
  const mine = (name: string): boolean => [...who.users(name, now), ...who.users(name, now - TAKING_OVER)].includes(me);
  const schedule = names.find(mine) ?? names[0];
  const stretch = schedule === undefined ? undefined : handedOver(who, schedule, now);
  const wanted = asked.since ? pastInstant(asked.since, now) : (stretch?.start ?? now - DAY);
  const since = Math.max(wanted, now - LONGEST);
  const zone = config.get('users', me)?.timezone ?? (schedule ? who.zone(schedule) : 'UTC');
  const when = (time: number | string): string =>
    DateTime.fromMillis(typeof time === 'string' ? Date.parse(time) : time, { zone, locale: 'en' }).toFormat(
      'ccc d LLL HH:mm',
    );
  const next = schedule !== undefined && stretch?.end ? who.stretch(schedule, stretch.end) : undefined;
  const horizon = Math.max(now + DAY, next?.end ?? 0);
  const shift: Shift = { ...(await periodSince(view, sight, since)), view, call, since, horizon, when };

  const sections: Handoff['sections'] = [];
  for (const [title, write] of SECTIONS) sections.push({ title, items: (await write(shift)).map(plainLine) });
  const coming = names.map((name) => {
    const { users, end } = who.stretch(name, now);
    return `${name}: ${listed(users)}${end === null ? '' : ` until ${when(end)}, then ${listed(who.users(name, end))}`}`;
  });
  sections.push({ title: 'Who is next', items: cut(coming) });
  const filled = sections.filter(({ items }) => items.length > 0);
  const parties = stretch && next ? `: ${listed(stretch.users)} to ${listed(next.users)}` : '';
  const title = `Handoff${schedule ? ` of ${schedule}` : ''}${parties}`;
  const markdown = [
    `# ${escaped(title)}`,
    `${when(since)} to ${when(now)} (${escaped(zone)})`,
    ...filled.map(
      (section) => `## ${section.title}\n\n${section.items.map((item) => `- ${escaped(item)}`).join('\n')}`,
    ),
  ].join('\n\n');
  return {
    title,
    schedule: schedule ?? null,
    since: iso(since),
    until: iso(now),
    sections: filled,
    markdown: `${markdown}\n`,
  };
}

export const handoffHandlers: Handlers = {
  'handoff.show': handoffOf,
  async 'handoff.send'({ to, ...asked }, call) {
    const handoff = await handoffOf(asked, call);
    // Each service escapes plain text for its own markup.
    const text = handoff.sections
      .map(({ title, items }) => [title, ...items.map((item) => `- ${item}`)].join('\n'))
      .join('\n\n');
    return call.change(async (change) => {
      const found = serviceOf(change, change.config.need('destinations', to).name);
      const lacks = found?.service.lacks?.(found.destination);
      if (lacks)
        throw new Refusal('conflict', `${to} has no \`${lacks}\` to send to; set it, or name another destination.`);
      return { ...handoff, delivery: change.unit(Outbox).notice(to, { title: handoff.title, text }) };
    });
  },
};
