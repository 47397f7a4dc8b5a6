import { formatDuration } from '../../../contract/duration.ts';
import type { ReplayReport } from '../../../contract/insight-replay.ts';
import type { View } from '../../kernel.ts';
import { append } from '../log.ts';
import { nightTest, type Paged } from '../pages.ts';
import { storyOf, whyUnpaged } from '../why/story.ts';
import type { Player } from './player.ts';
import type { Recording } from './recording.ts';

const MOST_LISTED = 1000;

type Comparison = Omit<ReplayReport, 'since' | 'until' | 'payloads' | 'missing' | 'notes'>;
type Load = ReplayReport['people'][number]['actual'];

/** A page in a console that nobody is at is better than none, and worse than a message. */
const reach = (pages: readonly Paged[] = []): number =>
  Number(pages.length > 0) + Number(pages.some(({ unseen }) => !unseen));

function samePages(
  actual: readonly Paged[],
  replayed: readonly Paged[],
  origins: ReadonlyMap<number, number>,
): boolean {
  const balance = new Map<string, number>();
  const add = (group: number | undefined, { person, channel, destination }: Paged, amount: number): void => {
    const key = JSON.stringify([group, person, channel, destination]);
    balance.set(key, (balance.get(key) ?? 0) + amount);
  };
  for (const page of actual) add(page.group, page, 1);
  for (const page of replayed) add(origins.get(page.group), page, -1);
  return [...balance.values()].every((left) => left === 0);
}

async function worseOff(
  view: View,
  recording: Recording,
  player: Player,
  actual: readonly Paged[],
  replayed: ReadonlyMap<number, Paged[]>,
): Promise<Pick<Comparison, 'lost' | 'lost_count' | 'later' | 'later_count'>> {
  const found = { lost: [] as Comparison['lost'], lost_count: 0, later: [] as Comparison['later'], later_count: 0 };
  const byGroup = new Map<number, Paged[]>();
  for (const page of actual) append(byGroup, page.group, page);
  for (const [number, pages] of byGroup) {
    const refusal = player.refused.get(number);
    const quiet = [...(player.became.get(number) ?? [])].filter((each) => reach(replayed.get(each)) < reach(pages));
    const placed = player.became.has(number);
    if (quiet.length === 0 && placed && !refusal) continue;
    const lost = quiet.find((each) => !player.overtaken.has(each));
    const list = lost !== undefined || refusal || !placed ? 'lost' : 'later';
    if (found[`${list}_count`]++ >= MOST_LISTED) continue;
    const example = lost ?? quiet[0];
    const story = example === undefined ? undefined : await storyOf(view, example);
    const overtaken = list === 'later' ? player.overtaken.get(example ?? 0) : undefined;
    const why = overtaken
      ? `its first message would go ${formatDuration(Date.parse(overtaken.due) - Date.parse(overtaken.by.at))} after it was ${overtaken.by.text}`
      : (refusal ?? (story ? whyUnpaged(story) : 'its payload would open no group'));
    const { title = '', at = '' } = recording.groups.get(number) ?? {};
    const paged = [...new Set(pages.map(({ person, destination }) => person ?? destination ?? ''))];
    found[list].push({ number, title, at, labels: story?.group.labels ?? {}, paged, why });
  }
  return found;
}

export async function compare(
  view: View,
  recording: Recording,
  player: Player,
  byGroup: ReadonlyMap<number, Paged[]>,
): Promise<Comparison> {
  const { wiped } = player.leftOut;
  const pages = {
    actual: recording.pages.filter(({ group }) => !wiped.has(group)),
    replayed: [...byGroup.values()].flat(),
  };
  const atNight = nightTest(view.config);
  const none = (): Load => ({ pages: 0, night: 0 });
  const totals = { actual: none(), replayed: none() };
  const [people, destinations] = [new Map<string, Comparison['people'][number]>(), new Map()];
  for (const side of ['actual', 'replayed'] as const) {
    for (const page of pages[side]) {
      const [rows, name] = page.person === null ? [destinations, page.destination ?? ''] : [people, page.person];
      const row = rows.get(name) ?? { name, actual: none(), replayed: none() };
      rows.set(name, row);
      const night = Number(atNight(page));
      for (const load of [row[side], totals[side]])
        Object.assign(load, { pages: load.pages + 1, night: load.night + night });
    }
  }
  const sorted = (rows: typeof people): Comparison['people'] =>
    [...rows.values()].sort((a, b) => a.name.localeCompare(b.name));
  const groups = await view.db
    .selectFrom('groups')
    .select((row) => row.fn.countAll<number>().as('count'))
    .executeTakeFirstOrThrow();
  return {
    same: samePages(pages.actual, pages.replayed, recording.origins),
    actual: { groups: recording.groups.size - wiped.size, ...totals.actual },
    replayed: { groups: groups.count, ...totals.replayed },
    people: sorted(people),
    destinations: sorted(destinations),
    ...(await worseOff(view, recording, player, pages.actual, byGroup)),
  };
}
