import type { ReplayReport } from '../../../contract/insight/replay.ts';
import type { View } from '../../kernel.ts';
import { nightTest, type Paged } from '../pages.ts';
import { losses } from './losses.ts';
import type { Player } from './player.ts';
import type { Recording } from './recording.ts';

type Comparison = Omit<ReplayReport, 'since' | 'until' | 'payloads' | 'missing' | 'notes'>;
type Load = ReplayReport['people'][number]['actual'];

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
    ...(await losses(view, recording, player, pages.actual, byGroup)),
  };
}
