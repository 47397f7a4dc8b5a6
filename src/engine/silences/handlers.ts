import { Refusal } from '../../contract/errors.ts';
import { parseMatchers } from '../../contract/matchers.ts';
import type { Silence } from '../../contract/silences.ts';
import { integrationWithId, neededIntegrationId } from '../alerts/integration-ids.ts';
import type { Caller, Change, Handlers } from '../kernel.ts';
import { askedEnd, askedInstant } from '../schedules/ranges.ts';
import { sightOf } from '../teams/sight.ts';
import { allSilences, presentSilences, reachOf } from './listing.ts';
import { checkMatchers, createSilence, expireSilence, silenceNamed, updateSilence } from './silences.ts';
import type { SilenceRow } from './tables.ts';

const zoneFor = ({ config, actor }: Change, given: string | undefined): string =>
  given ?? config.get('users', actor)?.timezone ?? 'UTC';

/** After the groups have been judged, so that the answer says which it mutes. */
async function presented(change: Change, row: SilenceRow): Promise<Silence> {
  await change.settle();
  return (await presentSilences(change, [row]))[0] as Silence;
}

async function silenceInSight(change: Change, caller: Caller, id: string): Promise<SilenceRow> {
  const row = await silenceNamed(change, id);
  const integration = integrationWithId(change.config, row.integration_id ?? '');
  if (!sightOf(change.config, caller).hides('integrations', integration?.name)) return row;
  throw new Refusal('not_found', `There is no silence "${id}".`);
}

export const silenceHandlers: Handlers = {
  async 'silences.list'({ all }, { engine }) {
    const view = await engine.view();
    const wanted = (await allSilences(view)).filter(({ stretch }) => all || stretch.state !== 'expired');
    return presentSilences(
      view,
      wanted.map(({ row }) => row),
    );
  },
  async 'silences.preview'({ match, integration }, { engine, caller }) {
    const [view, matchers] = [await engine.view(), parseMatchers(match)];
    checkMatchers(matchers);
    const name = integration && view.config.need('integrations', integration).name;
    return reachOf(view, matchers, sightOf(view.config, caller), name);
  },
  'silences.create': (asked, call) =>
    call.change(async (change) => {
      const { now, config } = change;
      const { match, integration, from = 'now', windows, comment } = asked;
      sightOf(config, call.caller).checkSilence(integration);
      const timezone = zoneFor(change, asked.timezone);
      const starts_at = askedInstant(from, timezone, now);
      const ends_at = askedEnd(asked, starts_at, timezone, now) ?? null;
      if (ends_at === null && !windows) {
        throw new Refusal('invalid', 'A silence needs an end, so that it is not forgotten: give `for` or `to`.');
      }
      const row = await createSilence(change, {
        matchers: parseMatchers(match),
        integration_id: integration === undefined ? null : neededIntegrationId(config, integration),
        starts_at,
        ends_at,
        recurs: windows && { windows, timezone },
        created_by: change.actor,
        comment,
      });
      return presented(change, row);
    }),
  'silences.update': (asked, call) =>
    call.change(async (change) => {
      const stored = await silenceInSight(change, call.caller, asked.id);
      sightOf(change.config, call.caller).checkSilence(stored.integration_id);
      const zone = zoneFor(change, asked.timezone);
      const ends_at = askedEnd(asked, Math.max(change.now, stored.starts_at), zone, change.now) ?? stored.ends_at;
      return presented(
        change,
        await updateSilence(change, stored, { ends_at, comment: asked.comment ?? stored.comment }),
      );
    }),
  'silences.expire': ({ ids }, call) =>
    call.change(async (change) => {
      const rows: SilenceRow[] = [];
      for (const id of ids) rows.push(await expireSilence(change, await silenceInSight(change, call.caller, id)));
      await change.settle();
      return presentSilences(change, rows);
    }),
};
