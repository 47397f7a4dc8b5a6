// The daemon's side of replay. Each answer is a short read, so live paging goes on between them.

import { configChanged } from '../../contract/config.ts';
import { consolePaged, deliveryEvents } from '../../contract/deliveries.ts';
import { formatDuration, iso, parseDuration } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { escalationEvents, turnAdvanced } from '../../contract/escalation/events.ts';
import type { Event } from '../../contract/events.ts';
import { groupEvents } from '../../contract/groups.ts';
import { deliveryReported } from '../../contract/replies.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import { silenceEvents } from '../../contract/silences.ts';
import { webhookEvents } from '../../contract/webhooks.ts';
import { eventOf } from '../../store/event-log.ts';
import { planningFor } from '../config/apply.ts';
import { loadLanguagesFor } from '../config/code.ts';
import type { Resource } from '../config/config.ts';
import { planDocument } from '../config/document.ts';
import { kindNamed } from '../config/kinds.ts';
import { withoutSecrets } from '../config/secrets.ts';
import { configAt } from '../config/versions.ts';
import { daemonResumed } from '../downtime.ts';
import type { Handlers, View } from '../kernel.ts';
import { trimmedBefore } from '../retention/index.ts';
import { termsOf } from '../silences/silences.ts';
import { eventsWithin, isA, lastBefore } from './log.ts';

const PAGE = { events: 2000, signals: 500, bytes: 4 * 2 ** 20 };

const { opened, acknowledged, joined, unacknowledged, resolved, unresolved, silenced, unsilenced } = groupEvents;
const { overrideCreated, overrideDeleted, swapTaken, swapCancelled, calendarChanged } = scheduleEvents;
const { created, updated, expired, modeStarted, modeEnded } = silenceEvents;
const { notified, responders, hurried, overtaken, takenElsewhere } = escalationEvents;

const WANTED = [
  ...[opened, acknowledged, joined, unacknowledged, resolved, unresolved, silenced, unsilenced],
  ...[groupEvents.attached, groupEvents.detached],
  ...[overrideCreated, overrideDeleted, swapTaken, swapCancelled, calendarChanged],
  ...[created, updated, expired, modeStarted, modeEnded],
  ...[notified, responders, hurried, overtaken, takenElsewhere, turnAdvanced],
  ...[deliveryEvents.delivered, deliveryEvents.retrying, deliveryEvents.failed, deliveryEvents.dropped, consolePaged],
  ...[webhookEvents.answered, webhookEvents.failed, webhookEvents.skipped],
  ...[deliveryReported, configChanged, daemonResumed],
].map(({ type }) => type);

/** For what `pastTime` has accepted. */
export function pastInstant(text: string, now: number): number {
  const ago = parseDuration(text);
  const at = ago === undefined ? Date.parse(text) : now - ago;
  if (at > now)
    throw new Refusal('invalid', `${text} has not come yet; give a past time, or how long ago, such as 7d.`);
  return at;
}

/** Where a range that was asked for can begin, and why no earlier. */
export async function recordedFrom(view: View, asked: number): Promise<{ since: number; missing: string[] }> {
  const trimmed = trimmedBefore(view);
  if (trimmed > asked)
    return {
      since: trimmed,
      missing: [`History before ${iso(trimmed)} is past settings.retention, so this starts there.`],
    };
  const first = await view.db.selectFrom('events').select('at').where('id', '=', 1).executeTakeFirst();
  if (!first || first.at <= asked) return { since: asked, missing: [] };
  const age = formatDuration(view.now - first.at);
  return { since: first.at, missing: [`The log goes back only ${age}, so this starts there.`] };
}

function masked({ engine }: View, resources: readonly Resource[]): Resource[] {
  return resources.map((each) => ({
    ...each,
    value: withoutSecrets(kindNamed(engine.kinds, each.kind).schema, each.value, () => '(secret)'),
  }));
}

async function versionAfter({ db, config }: View, event: number): Promise<number> {
  const changes = db.selectFrom('events').select('data').where('subject', '=', 'config').where('id', '>', event);
  const next = await changes.where('type', '=', configChanged.type).orderBy('id').limit(1).executeTakeFirst();
  return next ? JSON.parse(next.data).version - 1 : config.version;
}

async function standingAt(view: View, since: number, last: number): Promise<Event[]> {
  const about = async (kind: string, types: { type: string }[]): Promise<Event[]> => {
    const all = view.db
      .selectFrom('events')
      .selectAll()
      .where('subject', '>', `${kind}:`)
      .where('subject', '<', `${kind};`);
    const names = types.map(({ type }) => type);
    return (await all.where('id', '<=', last).where('type', 'in', names).orderBy('id').execute()).map(eventOf);
  };
  const latest = new Map<string | null, Event>();
  // A recurring silence may be older than the log.
  for (const row of await view.db.selectFrom('silences').selectAll().where('updated_at', '<', since).execute()) {
    const subject = `silence:${row.id}`;
    const made = { type: created.type, actor: row.created_by, data: termsOf(view, row) };
    latest.set(subject, { id: 0, at: iso(row.updated_at), group: null, subject, text: '', ...made });
  }
  const events = [
    await about('silence', [created, updated, expired]),
    await about('integration', [modeStarted, modeEnded]),
  ];
  for (const event of events.flat()) latest.set(event.subject, event);
  return [...latest.values()].flatMap((event): Event[] => {
    const { type, data } = event;
    if (type === modeStarted.type) {
      const left = Date.parse(event.at) + Number(data.for) - since;
      return left > 0 ? [{ ...event, data: { ...data, for: left } }] : [];
    }
    const over = type === expired.type || type === modeEnded.type || Date.parse(String(data.ends_at)) <= since;
    return over ? [] : [{ ...event, type: created.type }];
  });
}

export const historyHandlers: Handlers = {
  async 'history.begin'(input, { engine, caller }) {
    const view = await engine.view();
    const { db, now, counters } = view;
    const { since, missing } = await recordedFrom(view, pastInstant(input.since, now));
    const events = { after: await lastBefore(view, 'events', since), last: counters.event ?? 0 };
    await loadLanguagesFor(input.config ?? {});
    const { resources } = input.config
      ? planDocument(input.config, planningFor(view), input.prune ? { keepUser: caller.name } : undefined)
      : await configAt(db, await versionAfter(view, events.after));
    const copies = db.selectFrom('calendar_copies').select(['id', 'schedule_id', 'slot', 'fetched_at', 'digest']);
    return {
      since: iso(since),
      until: iso(now),
      missing,
      resources: masked(view, resources),
      events,
      signals: { after: await lastBefore(view, 'signals', since), last: counters.signal ?? 0 },
      standing: await standingAt(view, since, events.after),
      overrides: await db.selectFrom('overrides').selectAll().where('end_at', '>', since).execute(),
      swaps: await db.selectFrom('swaps').selectAll().where('end_at', '>', since).execute(),
      stays: await db.selectFrom('stays').selectAll().where('to_at', '>', since).execute(),
      calendars: await copies.orderBy('id').execute(),
    };
  },

  async 'history.events'({ after, last }, { engine }) {
    const view = await engine.view();
    const upTo = Math.min(last, after + PAGE.events);
    const all = await eventsWithin(view, after, upTo, WANTED);
    const events = all.filter((event) => !isA(event, notified) || event.data.turn !== undefined);
    const numbers = events.flatMap(({ type, group }) => (type === opened.type ? (group ?? []) : []));
    const groups = await view.db
      .selectFrom('groups')
      .select(['number', 'title'])
      .where('number', 'in', numbers)
      .execute();
    const titles = new Map<number | null, string>(groups.map(({ number, title }) => [number, title]));
    for (const event of events) if (event.type === opened.type) event.data.title = titles.get(event.group);
    const unsent = events.filter(({ type, data }) => type === deliveryEvents.dropped.type && data.news === 'firing');
    const ids = unsent.map(({ data }) => Number(data.delivery));
    const rows = await view.db.selectFrom('deliveries').select(['id', 'created_at']).where('id', 'in', ids).execute();
    const queued = new Map<unknown, number>(rows.map(({ id, created_at }) => [id, created_at]));
    for (const { data } of unsent) data.queued_at = queued.get(data.delivery);
    return { events, after: upTo };
  },

  async 'history.signals'({ after, last }, { engine }) {
    const { db } = await engine.view();
    const next = db.selectFrom('signals').where('id', '>', after).where('id', '<=', last).orderBy('id');
    const sizes = await next
      .select((row) => row.fn<number>('octet_length', ['payload']).as('size'))
      .limit(PAGE.signals)
      .execute();
    let [count, bytes] = [0, 0];
    while (count < sizes.length && bytes < PAGE.bytes) bytes += Number(sizes[count++]?.size);
    return next.selectAll().limit(count).execute();
  },

  async 'history.config'({ version }, { engine }) {
    const view = await engine.view();
    return masked(view, (await configAt(view.db, version)).resources);
  },

  async 'history.calendar'({ id }, { engine }) {
    const copies = (await engine.view()).db.selectFrom('calendar_copies').select('body');
    return { body: (await copies.where('id', '=', id).executeTakeFirst())?.body ?? null };
  },
};
