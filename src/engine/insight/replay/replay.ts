import { configChanged } from '../../../contract/config.ts';
import { formatDuration } from '../../../contract/duration.ts';
import { Refusal } from '../../../contract/errors.ts';
import type { Event } from '../../../contract/events.ts';
import { append } from '../../../contract/grouped.ts';
import type { ReplayReport } from '../../../contract/insight/replay.ts';
import type { Input } from '../../../contract/operations.ts';
import { counted } from '../../../contract/text.ts';
import type { SignalRow } from '../../alerts/tables.ts';
import type { Config } from '../../config/config.ts';
import { daemonResumed } from '../../downtime.ts';
import { type Parts, TOCSIN } from '../../kernel.ts';
import { ofType } from '../log.ts';
import type { Paged } from '../pages.ts';
import { compare } from './compare.ts';
import { actionsIn, Player } from './player.ts';
import { Recording } from './recording.ts';
import { Sandbox } from './sandbox.ts';
import { type Beginning, type Source, Surroundings } from './surroundings.ts';

/** The sandbox keeps them all in memory. */
const MOST_PAYLOADS = 1_000_000;

interface Watching {
  signal?: AbortSignal;
  /** From 0 to 1. */
  progress?(done: number): void;
}

export interface Replayed {
  report: ReplayReport;
  pages: { actual: Paged[]; replayed: Paged[] };
}

async function* batches(
  source: Source,
  { after, last }: Beginning['signals'],
  signal?: AbortSignal,
): AsyncGenerator<SignalRow[]> {
  let batch: SignalRow[] = [];
  for (let from = after; from < last; ) {
    const rows = (await source.call('history.signals', { after: from, last }, signal)) as unknown as SignalRow[];
    for (const row of rows) {
      const [first] = batch;
      if (first && (first.at !== row.at || first.after_event !== row.after_event)) {
        yield batch;
        batch = [];
      }
      batch.push(row);
    }
    from = rows.at(-1)?.id ?? last;
  }
  if (batch.length > 0) yield batch;
}

function missingFrom(
  beginning: Beginning,
  recording: Recording,
  player: Player,
  surroundings: Surroundings,
  config: Config,
): string[] {
  const { wiped } = player.leftOut;
  const earlier = new Set([...player.leftOut.earlier, ...recording.pagedFromBefore]);
  const outages = ofType(recording.inputs, daemonResumed);
  const away = outages.reduce((sum, { data }) => sum + data.to - data.from, 0);
  const unread = config.list('schedules').filter(({ name, calendar }) => {
    const id = config.resource('schedules', name)?.id;
    return calendar && !surroundings.copies.some(({ schedule_id, slot }) => schedule_id === id && slot === 'calendar');
  });
  return [
    ...beginning.missing,
    earlier.size > 0 && `Left out of both sides: ${counted(earlier.size, 'group')} that opened before the start.`,
    wiped.size > 0 && `Left out of both sides: ${counted(wiped.size, 'group')} whose payloads were wiped.`,
    away > 0 && `No daemon ran for ${formatDuration(away)} of the range; whatever was sent then is not on record.`,
    surroundings.copiesGone > 0 &&
      `No longer kept: ${counted(surroundings.copiesGone, 'copy', 'copies')} of calendars in force then.`,
    ...unread.map(
      ({ name }) => `No copy of the calendar of ${name} is stored, and replay fetches none, so it has nobody on call.`,
    ),
  ].flatMap((line) => line || []);
}

/** Runs stored payloads and people's actions through a candidate config, or with none, the configs of the time. */
export async function replay(
  source: Source,
  parts: Parts,
  asked: Input<'history.begin'>,
  { signal, progress }: Watching = {},
): Promise<Replayed> {
  const beginning = await source.call('history.begin', asked, signal);
  const { events, signals, since, until } = beginning;
  const total = signals.last - signals.after;
  if (total > MOST_PAYLOADS) {
    throw new Refusal(
      'too_large',
      `The range holds ${total} payloads, and a replay takes ${MOST_PAYLOADS}; give a later start.`,
    );
  }
  const recording = new Recording(beginning.stays);
  for (let { after } = events; after < events.last; ) {
    const page = await source.call('history.events', { after, last: events.last }, signal);
    for (const event of page.events) recording.take(event);
    after = page.after;
    progress?.((0.1 * (after - events.after)) / (events.last - events.after));
  }

  const pages = new Map<number, Paged[]>();
  const sandbox = await Sandbox.open(parts, Date.parse(since), recording, (page) => append(pages, page.group, page));
  try {
    const surroundings = new Surroundings(source, beginning);
    const candidate = asked.config !== undefined;
    const player = new Player(sandbox, recording, surroundings, pages, candidate);
    await sandbox.engine.change(TOCSIN, await surroundings.atStart(recording));
    for (const event of beginning.standing) await player.act([{ ...event, at: since }]);
    const actions = actionsIn(recording.inputs).reverse();
    const actWhile = async (comesFirst: (event: Event) => boolean): Promise<void> => {
      for (let next = actions.at(-1); next && comesFirst(next[0]); next = actions.at(-1)) {
        signal?.throwIfAborted();
        actions.pop();
        await player.act(next);
      }
    };
    for await (const batch of batches(source, signals, signal)) {
      const { id, at, after_event } = batch[0] as SignalRow;
      await actWhile((event) => (after_event === null ? Date.parse(event.at) < at : event.id <= after_event));
      signal?.throwIfAborted();
      await player.receive(batch);
      progress?.(0.1 + (0.9 * (id - signals.after)) / total);
    }
    await actWhile(() => true);
    await sandbox.runUntil(Date.parse(until));

    const view = await sandbox.engine.view();
    const edits = candidate ? ofType(recording.inputs, configChanged).length : 0;
    const comparison = await compare(view, recording, player, pages);
    const notes = [
      !candidate &&
        !comparison.same &&
        'With the same config the pages differ, so the daemon ran late, or a group left out had an effect.',
      edits > 0 && `The config changed ${counted(edits, 'time')} in the range, and the candidate stands for all of it.`,
      player.impossible > 0 &&
        `Skipped ${counted(player.impossible, 'recorded action')} that this config does not allow.`,
    ].flatMap((line) => line || []);
    const missing = missingFrom(beginning, recording, player, surroundings, view.config);
    const report = {
      since,
      until,
      payloads: player.payloads,
      ...comparison,
      missing,
      notes,
    };
    return { report, pages: { actual: recording.pages, replayed: [...pages.values()].flat() } };
  } finally {
    await sandbox.close();
  }
}
