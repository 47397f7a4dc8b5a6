// An event aimed past the routes. The aim is stored in its private annotations, which no sender can set.
import type { HttpRequest } from '../contract/http.ts';
import { didYouMean } from '../contract/suggest.ts';
import { shorten } from '../contract/text.ts';
import type { Labels } from '../contract/words.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import type { Config } from '../engine/config/config.ts';
import { whyNotPaged } from '../engine/escalation/selection.ts';
import { PRIVATE } from './firehydrant-event.ts';

/** Each name in the query, with its annotation. */
const AIMS = {
  chain: `${PRIVATE}escalation-policy-id`,
  team: `${PRIVATE}team-id`,
  schedule: `${PRIVATE}schedule-id`,
  user: `${PRIVATE}user-id`,
};
const MISSED = `${PRIVATE}aim-error`;

/** Why an aim at people alone reaches none of them, as when the person has left and is disabled. */
function whyNobody(annotations: Labels, config: Config): string | undefined {
  const [user, team] = [annotations[AIMS.user], annotations[AIMS.team]];
  if (annotations[AIMS.chain] || annotations[AIMS.schedule] || !(user || team)) return undefined;
  const people = [...(user ? [user] : []), ...(config.get('teams', team ?? '')?.members ?? [])];
  if (people.some((name) => !whyNotPaged(config, name))) return undefined;
  return user ? `${user}, who ${whyNotPaged(config, user)}` : `team ${team}, in which nobody can be paged`;
}

/** An address can outlive what it names. Its alerts then take the routes, and say why. */
export function aimAnnotations(query: HttpRequest['query'], config: Config): Labels {
  const annotations: Labels = {};
  for (const [kind, annotation] of Object.entries(AIMS)) {
    const [given] = [query[kind]].flat();
    if (!given) continue;
    const name = shorten(given, 200);
    if (!config.resource(`${kind}s`, name)) {
      return {
        [MISSED]: `its address aims at ${kind} "${name}", and there is none${didYouMean(name, config.names(`${kind}s`))}`,
      };
    }
    annotations[annotation] = name;
  }
  const nobody = whyNobody(annotations, config);
  return nobody ? { ...annotations, [MISSED]: `its address aims at ${nobody}` } : annotations;
}

/** With a chain, or where the aim missed, a team only owns the group. */
export function aimIn(annotations: Labels): Pick<Signal, 'chain' | 'targets' | 'team' | 'problem'> {
  const chain = annotations[AIMS.chain];
  const targets = (['team', 'schedule', 'user'] as const).flatMap((kind) => {
    const name = annotations[AIMS[kind]];
    return name === undefined || chain || MISSED in annotations ? [] : [{ kind, name }];
  });
  return {
    chain,
    targets: targets.length > 0 ? targets : undefined,
    team: annotations[AIMS.team],
    problem: annotations[MISSED],
  };
}
