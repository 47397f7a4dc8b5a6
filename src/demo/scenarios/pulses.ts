// A shop's events and its cron jobs. Payments have stopped while orders go on, and one check is late.
import { DAY, HOUR, MINUTE } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { type Beat, every, type Plot, trade, type World } from '../scenario.ts';

interface Stream {
  event: string;
  service: string;
  gap: number;
  /** In minutes from the start. */
  silent?: [number, number];
}

const EVENTS: Stream[] = [
  { event: 'order.placed', service: 'shop', gap: 2 * MINUTE },
  { event: 'payment.completed', service: 'shop', gap: 2.5 * MINUTE, silent: [-26, 15] },
  { event: 'user.signed_up', service: 'accounts', gap: 9 * MINUTE },
  { event: 'parcel.shipped', service: 'warehouse', gap: 14 * MINUTE },
  { event: 'refund.issued', service: 'shop', gap: 50 * MINUTE },
];

const CHECKS = [
  { name: 'nightly-backup', cron: '0 2 * * *', grace: '1h' },
  { name: 'search-reindex', every: '2h', grace: '30m' },
  { name: 'stock-sync', every: '15m', grace: '40m' },
  { name: 'renew-certificates', every: '1w', grace: '1d' },
];

export function pulses({ start, random, post }: World): Plot {
  const next = new Map<Stream, number>();
  function eventsIn({ from, to }: Beat): object[] {
    return EVENTS.flatMap((stream) => {
      const { event, service, gap, silent: [stops, resumes] = [0, 0] } = stream;
      const events = [];
      let time = next.get(stream) ?? from;
      for (; time <= to; time += Math.round((gap / trade(time)) * (0.7 + 0.6 * random()))) {
        const minute = (time - start) / MINUTE;
        const metadata = { id: 10_000 + Math.floor(90_000 * random()) };
        if (minute < stops || minute >= resumes) events.push({ event, service, timestamp: time, metadata });
      }
      next.set(stream, time);
      return events;
    });
  }
  const ping = (path: string, output: string): Promise<string> => post(`/ping/demo-cron/${path}`, output);
  const some = (most: number): number => Math.ceil(most * (0.9 + 0.1 * random()));

  return {
    config: {
      integrations: [
        { name: 'shop', type: 'heron', key: 'heron_demo', chain: 'checkout' },
        { name: 'cron', type: 'healthchecks', key: 'demo-cron', checks: CHECKS, chain: 'storage' },
      ],
    },
    // A misspelt check, whose refusal shows under integrations.
    cues: [{ at: -90 * MINUTE, run: () => ping('nightly-bakup', '').catch(messageOf) }],
    async beat(beat) {
      const minute = (beat.to - start) / MINUTE;
      const due = (period: number, after = 0): boolean =>
        every(period, { from: beat.from - after, to: beat.to - after }).length > 0;
      const events = eventsIn(beat);
      const broken = minute > -22 * 60 && minute <= -20 * 60;
      await Promise.all([
        events.length > 0 && post('/v1/events', { api_key: 'heron_demo', events }),
        due(DAY, 2 * HOUR) && ping('nightly-backup', `pg_dump: wrote ${some(48)} GB to /backups/shop.dump`),
        due(2 * HOUR) &&
          (broken
            ? ping('search-reindex/1', 'error: index products is read-only')
            : ping('search-reindex', `indexed ${some(90_000)} products`)),
        minute > -6 * 60 &&
          (minute < -20 || minute > 3) &&
          due(15 * MINUTE) &&
          ping('stock-sync', `updated ${some(400)} items`),
        minute > -40 && due(MINUTE) && post('/integrations/v1/alertmanager/demo-prometheus/heartbeat/', ''),
      ]);
    },
  };
}
