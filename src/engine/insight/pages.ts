import { IANAZone } from 'luxon';
import { consolePaged, deliveryEvents } from '../../contract/deliveries.ts';
import { DAY, HOUR, MINUTE } from '../../contract/duration.ts';
import { webhookEvents } from '../../contract/webhooks.ts';
import type { Config } from '../config/config.ts';
import { isA } from './log.ts';

/** One message of a firing group that arrived, one call that a paging webhook took, or one page in a console. */
export interface Paged {
  at: number;
  group: number;
  person: string | null;
  channel: string | null;
  destination: string | null;
  /** It went to a console that nobody was at. */
  unseen: boolean;
}

export const PAGE_EVENTS = [deliveryEvents.delivered, consolePaged, webhookEvents.answered];

export function pageIn(event: { type: string; group: number | null }, at: number): Paged[] {
  const { group } = event;
  if (group === null) return [];
  if (isA(event, consolePaged)) {
    const { user, at_console } = event.data;
    return [{ at, group, person: user, channel: 'console', destination: null, unseen: !at_console }];
  }
  if (isA(event, webhookEvents.answered)) {
    const { webhook, paging, status } = event.data;
    return paging && status < 300
      ? [{ at, group, person: null, channel: null, destination: webhook, unseen: false }]
      : [];
  }
  if (!isA(event, deliveryEvents.delivered) || event.data.news !== 'firing') return [];
  const { person, channel, destination } = event.data;
  return [{ at, group, person, channel, destination, unseen: false }];
}

/** Tells whether a page came between 22:00 and 07:00 on its person's own clock; UTC if they have not said. */
export function nightTest(config: Config): (page: Paged) => boolean {
  // Asking a zone for its offset is slow, and offsets change only on the quarter hour.
  const offsets = new Map<string, number>();
  return ({ person, at }) => {
    if (person === null) return false;
    const zone = config.get('users', person)?.timezone ?? 'UTC';
    const key = `${zone} ${Math.floor(at / (15 * MINUTE))}`;
    if (!offsets.has(key)) offsets.set(key, IANAZone.create(zone).offset(at) * MINUTE);
    const time = (at + (offsets.get(key) ?? 0)) % DAY;
    return time >= 22 * HOUR || time < 7 * HOUR;
  };
}
