import { core } from './core.ts';
import { fleet } from './fleet.ts';
import { incidents } from './incidents.ts';
import { insight } from './insight.ts';
import { oncall } from './oncall.ts';
import { paging } from './paging.ts';
import { pulses } from './pulses.ts';
import { replies } from './replies.ts';
import { schedules } from './schedules.ts';
import { senders } from './senders.ts';
import { silences } from './silences.ts';
import { workflows } from './workflows.ts';

/** In the order they run. A released migration is never edited: add another. */
export const migrations: Record<string, string> = {
  '001-core': core,
  '002-paging': paging,
  '003-schedules': schedules,
  '004-fleet': fleet,
  '005-pulses': pulses,
  '006-senders': senders,
  '007-replies': replies,
  '008-silences': silences,
  '009-oncall': oncall,
  '010-incidents': incidents,
  '011-workflows': workflows,
  '012-insight': insight,
};
