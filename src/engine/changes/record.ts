import { DAY } from '../../contract/duration.ts';
import { plainLine, shorten } from '../../contract/text.ts';
import type { Labels } from '../../contract/words.ts';
import { owningTeam } from '../catalog/entries.ts';
import type { Change, Engine } from '../kernel.ts';
import { type ChangeRow, showOnOpenGroups } from './nearby.ts';

interface ChangeEvent {
  integration: string;
  summary: string;
  source?: string;
  link?: string;
  /** `service` ties it to the alerts of that service. */
  details: Labels;
  /** By the sender's clock. */
  at?: number;
}

const KEPT_FOR = 90 * DAY;

const line = (text: string, length: number): string => shorten(plainLine(shorten(text, 2 * length)), length);

async function recordAll(change: Change, events: ChangeEvent[]): Promise<undefined[]> {
  const { config, now } = change;
  const rows = events.map(
    ({ integration, summary, source, link = null, details, at = now }): ChangeRow => ({
      id: change.count('change'),
      at: Math.min(at, now),
      integration,
      team: config.get('integrations', integration)?.team ?? owningTeam(config, details),
      service: details.service ? line(details.service, 200) : null,
      summary: line(summary, 500),
      source: source ? line(source, 200) : null,
      link,
      details: JSON.stringify(details),
    }),
  );
  await change.db
    .deleteFrom('changes')
    .where('at', '<', now - KEPT_FOR)
    .execute();
  await change.put('changes', rows);
  await showOnOpenGroups(change, rows);
  return events.map(() => undefined);
}

/** Once this resolves, it is on disk. */
export function recordChange(engine: Engine, event: ChangeEvent): Promise<void> {
  return engine.batch(recordAll, event, { lane: event.integration });
}
