// An event aimed past the routes. The aim is stored in its private annotations, which no sender can set.
import type { HttpRequest } from '../contract/http.ts';
import { didYouMean } from '../contract/suggest.ts';
import { shorten } from '../contract/text.ts';
import type { Labels } from '../contract/words.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import type { Config } from '../engine/config/config.ts';
import { PRIVATE } from './firehydrant-event.ts';

/** Each name in the query, with its annotation. */
const AIMS = {
  chain: `${PRIVATE}escalation-policy-id`,
  team: `${PRIVATE}team-id`,
  schedule: `${PRIVATE}schedule-id`,
  user: `${PRIVATE}user-id`,
};
const MISSED = `${PRIVATE}aim-error`;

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
  return annotations;
}

/** With a chain, a team only owns the group. */
export function aimIn(annotations: Labels): Pick<Signal, 'chain' | 'targets' | 'team' | 'problem'> {
  const chain = annotations[AIMS.chain];
  const targets = (['team', 'schedule', 'user'] as const).flatMap((kind) => {
    const name = annotations[AIMS[kind]];
    return name === undefined || chain ? [] : [{ kind, name }];
  });
  return {
    chain,
    targets: targets.length > 0 ? targets : undefined,
    team: annotations[AIMS.team],
    problem: annotations[MISSED],
  };
}
