import manifest from '../../package.json' with { type: 'json' };
import type { Parts } from '../engine/kernel.ts';
import { senders } from '../inbound/senders.ts';
import { fetchCalendar } from '../outbound/calendar-source.ts';
import { services } from '../outbound/services.ts';

const nothing = (): void => {};

/** What the engine borrows from the layers above it. */
export function engineParts(url: string, log: Parts['log'] = { info: nothing, warn: nothing, error: nothing }): Parts {
  return { url, log, version: manifest.version, senders, services, fetchCalendar };
}
