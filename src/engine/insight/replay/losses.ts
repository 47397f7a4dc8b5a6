// The alerts that paged someone, and that the replay leaves worse off.
import { formatDuration } from '../../../contract/duration.ts';
import { append } from '../../../contract/grouped.ts';
import type { ReplayReport } from '../../../contract/insight/replay.ts';
import type { View } from '../../kernel.ts';
import type { Paged } from '../pages.ts';
import { storyOf, whyUnpaged } from '../why/story.ts';
import { alertsIn, arrivalOf, type Named } from './payloads.ts';
import type { Flow, Player } from './player.ts';
import type { Recording } from './recording.ts';

const MOST_LISTED = 1000;

type Losses = Pick<ReplayReport, 'lost' | 'lost_count' | 'later' | 'later_count'>;

/** Some alerts of a real group, and how they fare now. */
interface Fate {
  list: 'lost' | 'later';
  alerts: Named[];
  why(): Promise<string>;
}

/** A page in a console that nobody is at is better than none, and worse than a message. */
const reach = (pages: readonly Paged[] = []): number =>
  Number(pages.length > 0) + Number(pages.some(({ unseen }) => !unseen));

async function alertsOf({ db, engine, config }: View, { signals }: Flow): Promise<Named[]> {
  const rows = await db.selectFrom('signals').selectAll().where('id', 'in', signals).orderBy('id').execute();
  return rows.flatMap((row) => alertsIn(arrivalOf(engine.parts, config, row, JSON.parse(row.payload)), config, row));
}

async function fateOf(view: View, player: Player, number: number, flow: Flow): Promise<Fate> {
  const alerts = await alertsOf(view, flow);
  const { joinedQuiet } = flow;
  if (joinedQuiet) return { list: 'lost', alerts, why: async () => joinedQuiet.why };
  const overtaken = player.overtaken.get(number);
  if (!overtaken) return { list: 'lost', alerts, why: async () => whyUnpaged(await storyOf(view, number)) };
  const wait = formatDuration(Date.parse(overtaken.due) - Date.parse(overtaken.by.at));
  return {
    list: 'later',
    alerts,
    why: async () => `its first message would go ${wait} after it was ${overtaken.by.text}`,
  };
}

export async function losses(
  view: View,
  recording: Recording,
  player: Player,
  actual: readonly Paged[],
  replayed: ReadonlyMap<number, Paged[]>,
): Promise<Losses> {
  const found: Losses = { lost: [], lost_count: 0, later: [], later_count: 0 };
  const byGroup = new Map<number, Paged[]>();
  for (const page of actual) append(byGroup, page.group, page);
  for (const [number, pages] of byGroup) {
    const { title = '', at = '' } = recording.groups.get(number) ?? {};
    const flows = player.became.get(number);
    const fates: Fate[] = [];
    for (const { alerts, why } of player.turnedAway.get(number) ?? []) {
      // Beside payloads that were placed, one that opens nothing is a recovery.
      if (why || !flows)
        fates.push({ list: 'lost', alerts, why: async () => why ?? 'its payload would open no group' });
    }
    for (const [became, flow] of flows ?? []) {
      const since = replayed.get(became)?.slice(flow.joinedQuiet?.pages);
      if (reach(since) < reach(pages)) fates.push(await fateOf(view, player, became, flow));
    }
    if (!flows && fates.length === 0) fates.push({ list: 'lost', alerts: [], why: async () => 'it would not open' });
    const paged = [...new Set(pages.map(({ person, destination }) => person ?? destination ?? ''))];
    const listed = new Set<string>();
    for (const { list, alerts, why } of fates.sort((a, b) => Number(b.list === 'lost') - Number(a.list === 'lost'))) {
      let reason: string | undefined;
      for (const alert of alerts.length > 0 ? alerts : [{ fingerprint: '', labels: {}, at }]) {
        if (listed.has(alert.fingerprint)) continue;
        listed.add(alert.fingerprint);
        if (found[`${list}_count`]++ >= MOST_LISTED) continue;
        reason ??= await why();
        found[list].push({ number, title, ...alert, paged, why: reason });
      }
    }
  }
  return found;
}
