import { statfs } from 'node:fs/promises';
import { sql } from 'kysely';
import { formatDuration, MINUTE, SECOND } from '../../../contract/duration.ts';
import type { View } from '../../kernel.ts';
import type { Check, Fault } from './check.ts';

declare module '../../kernel.ts' {
  interface Parts {
    /** Stands in for the file system's own answer. */
    diskRoom?(file: string): Promise<{ free: number; size: number }>;
  }
}

const MIB = 2 ** 20;
const TOLERATED = 30 * SECOND;

async function diskRoom(file: string): Promise<{ free: number; size: number }> {
  const { bavail, blocks, bsize } = await statfs(file);
  return { free: bavail * bsize, size: blocks * bsize };
}

export const disk: Check = {
  name: 'disk',
  async find({ engine, db }) {
    const { store, parts } = engine;
    const fix = 'Free some room there, or shorten settings.retention.';
    if (store.trouble)
      return [{ level: 'serious', subject: 'store', message: `The store cannot be written: ${store.trouble}`, fix }];
    if (store.dialect !== 'sqlite') return [];
    const file = (await sql<{ file: string }>`select file from pragma_database_list`.execute(db)).rows[0]?.file;
    if (!file) return [];
    const { free, size } = await (parts.diskRoom ?? diskRoom)(file);
    if (free >= Math.max(200 * MIB, Math.min(2048 * MIB, size / 10))) return [];
    const message = `The store's disk has ${Math.floor(free / MIB)} MiB free. When it is full, alerts are refused.`;
    return [{ level: free < 200 * MIB ? 'serious' : 'warning', subject: 'store', message, fix }];
  },
};

function skewed(subject: string, whose: string, ahead: number): Fault[] {
  if (Math.abs(ahead) < TOLERATED) return [];
  const message = `The clock of ${whose} is ${formatDuration(Math.abs(ahead))} ${ahead > 0 ? 'ahead of' : 'behind'} the daemon's.`;
  return [{ level: 'warning', subject, message, fix: 'Turn on time synchronisation (NTP) on both machines.' }];
}

/** An alert cannot begin after it arrived. A sender that is behind shows only where it makes alerts end early. */
async function senderClocks({ db, counters, now }: View): Promise<Fault[]> {
  const ahead = await db
    .selectFrom('alerts')
    .select(['integration', sql<number>`max(starts_at - last_seen_at)`.as('lead')])
    .where('id', '>', (counters.alert ?? 0) - 2000)
    .where('last_seen_at', '>', now - 60 * MINUTE)
    .groupBy('integration')
    .execute();
  const behind = await db
    .selectFrom('groups')
    .select(['integration', 'title'])
    .where('resolved_at', 'is', null)
    .where('grouping_id', '=', 'clock')
    .where('labels', 'like', '%"SenderClockBehind"%')
    .execute();
  const fix = 'Turn on time synchronisation (NTP) on both machines.';
  return [
    ...ahead.flatMap(({ integration, lead }) =>
      skewed(integration, `${integration}'s sender`, Math.max(0, Number(lead))),
    ),
    ...behind.map(
      ({ integration, title }): Fault => ({ level: 'serious', subject: integration, message: `${title}.`, fix }),
    ),
  ];
}

export const clocks: Check = {
  name: 'clocks',
  async find(view, { clock }) {
    const { now, counters } = view;
    return [
      ...(clock ? skewed('here', 'this machine', Date.parse(clock) - now) : []),
      // Each daemon moves this mark up to its own time, so only one whose clock is ahead leaves it in the future.
      ...skewed('daemons', 'another daemon on this store', Math.max(0, (counters.alive_at ?? 0) - now)),
      ...(await senderClocks(view)),
    ];
  },
};
