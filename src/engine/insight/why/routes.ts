// The log says which route won. The stored payload is read again only to say what each route saw.

import { groupEvents } from '../../../contract/groups.ts';
import type { Sentence } from '../../../contract/insight/why.ts';
import type { Integration, Route } from '../../../contract/integrations.ts';
import { compileMatchers, formatMatchers, parseMatchers } from '../../../contract/matchers.ts';
import { targetText } from '../../../contract/targets.ts';
import { counted, plainLine, shorten } from '../../../contract/text.ts';
import type { Labels } from '../../../contract/words.ts';
import { findingFormat, integrationNamed } from '../../alerts/findings.ts';
import { Prepared } from '../../alerts/prepare.ts';
import { ofType } from '../log.ts';
import { type Opened, type Story, say } from './story.ts';

const MOST_LISTED = 50;
const brief = (text: string): string => shorten(plainLine(text), 160);

/** Undefined once the payload is past retention, or if this release can no longer read it. */
export async function firstSignal({ view, config }: Story, opened: Opened): Promise<Prepared | undefined> {
  const row = await view.db.selectFrom('signals').selectAll().where('id', '=', opened.data.signal).executeTakeFirst();
  const format = [findingFormat, ...view.engine.parts.senders].find(({ type }) => type === row?.format);
  if (!row || !format?.read) return undefined;
  const integration = integrationNamed(config, opened.data.integration);
  const payload = JSON.parse(row.payload);
  try {
    const arrival = {
      integration: integration.name,
      format: row.format,
      payload,
      signal: format.read(payload, integration),
    };
    // Without its routes: their verdicts are on record, and one that overran then would overrun again.
    return new Prepared(arrival, { ...integration, routes: undefined }, row.at, { config });
  } catch {
    return undefined;
  }
}

export function conditionOf({ match, jinja, regex, cel }: Route): string {
  if (match !== undefined) return brief(match);
  return brief(regex !== undefined ? `regex ${regex}` : cel !== undefined ? `cel ${cel}` : `jinja ${jinja}`);
}

/** For matchers, the labels of the alert that came closest. */
function evidence(route: Route, held: boolean, prepared: Prepared | undefined): string {
  if (route.regex !== undefined) return `the pattern is ${held ? '' : 'not '}in the payload`;
  if (route.match === undefined) return `it gave ${held ? 'true' : 'something other than true'}`;
  if (!prepared) return '';
  const firing = prepared.alerts.filter(({ status }) => status === 'firing');
  const sets = (firing.length > 0 ? firing : prepared.alerts).flatMap(({ labels, severity }): Labels[] =>
    labels.severity === undefined ? [{ ...labels, severity }] : [labels, { ...labels, severity }],
  );
  const matchers = parseMatchers(route.match).map((matcher) => ({ ...matcher, holds: compileMatchers([matcher]) }));
  const tried = sets.map((labels) => ({ labels, failing: matchers.filter(({ holds }) => !holds(labels)) }));
  const [closest] = tried.sort((a, b) => a.failing.length - b.failing.length);
  if (!closest) return '';
  const names = new Set((held ? matchers : closest.failing).map(({ name }) => name));
  const values = [...names].map((name) =>
    Object.hasOwn(closest.labels, name)
      ? `${name} is "${brief(closest.labels[name] ?? '')}"`
      : `there is no ${name} label`,
  );
  return values.join(' and ');
}

export function routeSentences(story: Story, opened: Opened, prepared: Prepared | undefined): Sentence[] {
  const { integration, route: won, chain, targets, aimed, severity, config: version } = opened.data;
  const { routes = [] } = integrationNamed(story.config, integration);
  const sentences = [
    say(`It came through ${integration} as ${severity}, under config version ${version}.`, null, opened.at),
  ];
  const leads = chain ? `leads to chain ${chain}` : 'has no chain';
  if (targets)
    return [...sentences, say(`It was aimed at ${targets.map(targetText).join(', ')}, past the routes.`, 'yes')];
  if (aimed) return [...sentences, say(`It was aimed at chain ${chain}, past the routes.`, 'yes')];

  const errors = ofType(story.events, groupEvents.templateFailed).flatMap(({ at, data }) =>
    at === opened.at ? data.error.split(/; (?=route \d+ failed|the \w+ template)/) : [],
  );
  const tried = routes.slice(0, won ?? routes.length);
  if (tried.length > MOST_LISTED) sentences.push(say(`Routes 1 to ${tried.length - MOST_LISTED} did not match.`, 'no'));
  for (const [index, route] of [...tried.entries()].slice(-MOST_LISTED)) {
    const [held, name] = [index + 1 === won, `Route ${index + 1} (${conditionOf(route)})`];
    const error = errors.find((each) => each.startsWith(`route ${index + 1} failed`));
    const seen = evidence(route, held, prepared);
    if (held) sentences.push(say(`${name} matched${seen && `, since ${seen}`}. It ${leads}.`, chain ? 'yes' : 'fault'));
    else if (error) sentences.push(say(`${name} ${error.replace(/^route \d+ /, '')}.`, 'fault'));
    else sentences.push(say(`${name} did not match${seen && `: ${seen}`}.`, 'no'));
  }
  if (won === null) {
    const lead = routes.length > 0 ? 'No route matched, and' : `${integration} had no routes, and`;
    sentences.push(say(`${lead} the default ${leads}.`, chain ? 'yes' : 'fault'));
  } else if (won < routes.length) {
    sentences.push(say(`The first match wins, which left ${counted(routes.length - won, 'later route')} untried.`));
  }
  if (!prepared) sentences.push(say('The payload is no longer kept, so its labels cannot be shown.'));
  const now = story.view.config.get('integrations', integration);
  const routing = (of?: Integration): string => JSON.stringify([of?.routes, of?.chain]);
  if (routing(now) !== routing(story.config.get('integrations', integration))) {
    sentences.push(say(`The routes of ${integration} have changed since; these are the ones of the time.`));
  }
  return sentences;
}

export function groupingSentences(
  { group, config }: Story,
  opened: Opened,
  prepared: Prepared | undefined,
): Sentence[] {
  const { integration, grouping } = opened.data;
  const settings: Integration & { group_by?: string[] } = integrationNamed(config, integration);
  const template = settings.templates?.grouping_id;
  if (prepared && !prepared.regrouped && !prepared.arrival.signal.grouping) {
    return [say('Its payload had no grouping id, so it got a group of its own.')];
  }
  const labels = Object.entries(group.labels).map(([name, value]) => ({ name, operator: '=' as const, value }));
  let source = prepared?.arrival.format === findingFormat.type ? 'tocsin gave it' : 'the sender gave';
  if (template && prepared?.regrouped !== false) source = `the template ${brief(template)} printed`;
  else if (settings.group_by) source = `follows from group_by: ${settings.group_by.join(', ')}`;
  const several = group.alerts_count > 1;
  return [
    say(
      `${several ? `Its ${group.alerts_count} alerts share` : 'Later alerts join it if they share'} the integration, ` +
        `the route and the grouping id "${brief(grouping)}", which ${source}.`,
    ),
    ...(several && labels.length > 0 ? [say(`The group's labels are ${shorten(formatMatchers(labels), 400)}.`)] : []),
  ];
}
