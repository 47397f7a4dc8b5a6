import { configChanged } from '../../contract/config.ts';
import { raise } from '../alerts/ingest.ts';
import { on } from '../kernel.ts';
import { deletePulses, PulseSet } from './pulse-set.ts';
import { integrationId, watches } from './watch.ts';
import { goneFinding } from './wording.ts';

const TYPE_FOR = { event: 'heron', check: 'healthchecks' };

/** A new period, cron line or sensitivity moves deadlines at once, and what is no longer declared stops alerting. */
export const pulsesFollowConfig = on([configChanged], async (change, events) => {
  const changes = events.flatMap(({ data }) => data.changes).filter(({ kind }) => kind === 'integrations');
  if (changes.length === 0) return;
  const { config, db } = change;
  const pulses = db.selectFrom('pulses').select(['id', 'down_since']);

  const orphans = await pulses.where('integration_id', 'not in', [...watches(config).keys()]).execute();
  const gone = orphans.filter((row) => row.down_since !== null).map(({ id }) => goneFinding(id));
  // The rows hold no name for their integration; a recovery means nothing to any other.
  for (const { action, name } of changes) if (action === 'delete' && gone.length > 0) await raise(change, name, gone);
  await deletePulses(
    change,
    orphans.map(({ id }) => id),
  );

  const changed = changes.map(({ name }) => integrationId(config, name));
  const affected = await pulses.where('integration_id', 'in', changed).execute();
  const set = await PulseSet.load(
    change,
    affected.map(({ id }) => id),
  );
  for (const pulse of set.all()) {
    const { row, state, watch } = pulse;
    if (watch.check(row)) state.created = undefined;
    const undeclared = row.kind === 'check' && !state.created && !watch.check(row);
    const misplaced = row.kind !== 'heartbeat' && TYPE_FOR[row.kind] !== watch.integration.type;
    if (undeclared || misplaced) await set.remove(pulse, 'was taken out of the config');
    else await set.review(pulse);
  }
  await set.save();
});
