import { DURATION_HELP, iso, parseDuration } from '../../../contract/duration.ts';
import { Refusal } from '../../../contract/errors.ts';
import type { Group, GroupFilter } from '../../../contract/groups.ts';
import { didYouMean } from '../../../contract/suggest.ts';
import { SEVERITIES, STATES } from '../../../contract/words.ts';

export const FILTER_HELP = 'words  env=prod  state:acked  severity:crit  team:db  source:NAME  since:2d';

const TERM = /(?:"(?:[^"\\]|\\.)*"?|[^\s"])+/g;
const MATCHER = /^\{?[\w./-]+(=~|!~|!=|=)/;

const FIELDS: Record<string, keyof GroupFilter> = {
  state: 'state',
  is: 'state',
  severity: 'severity',
  sev: 'severity',
  team: 'team',
  source: 'integration',
  integration: 'integration',
  user: 'user',
  since: 'since',
};

export function termsOf(text: string): string[] {
  return text.match(TERM) ?? [];
}

const unquoted = (text: string): string => text.replace(/^"|"$/g, '');

/** Any start of a word will do, so a filter makes sense while it is being typed. */
function oneOf<Word extends string>(field: string, typed: string, words: readonly Word[]): Word {
  const start = typed.toLowerCase().replace(/^acked?$/, 'ack');
  const word = words.find((each) => each.startsWith(start));
  if (!word) throw new Refusal('invalid', `no ${field} is called "${typed}"${didYouMean(typed, words)}`);
  return word;
}

/** Reads what a person types after `/`. */
export function parseFilter(text: string, me: string | undefined, now: number): GroupFilter {
  const filter: GroupFilter = { state: 'open' };
  const [words, matchers]: [string[], string[]] = [[], []];
  for (const term of termsOf(text)) {
    const [, prefix = '', written = ''] = /^(\w+):(.*)$/s.exec(term) ?? [];
    const field = Object.hasOwn(FIELDS, prefix.toLowerCase()) ? FIELDS[prefix.toLowerCase()] : undefined;
    const value = unquoted(written);
    if (term === 'mine') filter.user = me;
    else if (!field && MATCHER.test(term)) matchers.push(term.replace(/^\{|[,}]$/g, ''));
    else if (!field) words.push(unquoted(term));
    else if (!value) continue;
    else if (field === 'state') filter.state = oneOf(field, value, [...STATES, 'open', 'all']);
    else if (field === 'severity') filter.severity = oneOf(field, value, SEVERITIES);
    else if (field === 'since') {
      const span = parseDuration(value);
      if (span === undefined) throw new Refusal('invalid', `since: ${DURATION_HELP}`);
      filter.since = iso(now - span);
    } else filter[field] = value;
  }
  if (matchers.length > 0) filter.match = matchers.join(', ');
  if (words.join('')) filter.text = words.join(' ');
  if (filter.text && filter.text.length > 200) throw new Refusal('invalid', 'search for at most 200 characters');
  return filter;
}

/** The filter with `term` added, or taken out if it was there. A state replaces any other. */
export function toggled(text: string, term: string): string {
  const terms = termsOf(text);
  const kept = terms.filter((each) => each !== term && !(term.startsWith('state:') && /^(state|is):/.test(each)));
  return (terms.includes(term) ? kept : [...kept, term]).join(' ');
}

/** The daemon's filter again, for groups that arrive on the stream. */
export async function compileFilter(filter: GroupFilter): Promise<(group: Group) => boolean> {
  const { state, severity, integration, team, user, since, match, text } = filter;
  // The pattern engine is large, and most sessions never need it.
  const labelsHold = match ? (await import('../../../contract/matchers.ts')).compileMatchers(match) : undefined;
  const words = text?.toLowerCase().split(/\s+/) ?? [];
  const searched = (group: Group): string =>
    [group.title, group.message, group.integration, JSON.stringify(group.labels)].join('\n').toLowerCase();
  return (group) =>
    (state === 'all' || (state === 'open' ? group.state !== 'resolved' : group.state === state)) &&
    (!severity || group.severity === severity) &&
    (!integration || group.integration === integration) &&
    (!team || group.team === team) &&
    (!user || group.paged.includes(user) || group.acknowledged_by === user) &&
    (!since || group.last_alert_at >= since) &&
    (!labelsHold || labelsHold({ severity: group.severity, ...group.labels })) &&
    words.every((word) => searched(group).includes(word));
}
