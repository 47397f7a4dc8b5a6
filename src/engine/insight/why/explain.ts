import { formatDuration } from '../../../contract/duration.ts';
import { someOf } from '../../../contract/escalation/events.ts';
import type { Event } from '../../../contract/events.ts';
import { groupEvents } from '../../../contract/groups.ts';
import type { Explanation, Sentence } from '../../../contract/insight/why.ts';
import { webhookEvents } from '../../../contract/webhooks.ts';
import { forecast } from '../../escalation/forecast.ts';
import type { View } from '../../kernel.ts';
import { eventsOf, whyNot } from './person.ts';
import { firstSignal, groupingSentences, routeSentences } from './routes.ts';
import { capital, isHold, reached, type Story, say, storyOf, told, whyUnpaged } from './story.ts';

const { acknowledged, unacknowledged, resolved, unresolved, worsened, joined } = groupEvents;
const TURNS = [acknowledged, unacknowledged, resolved, unresolved, worsened, joined].map(({ type }) => type);

const isPaging = ({ type, data }: Event): boolean =>
  /^(escalation|delivery|page)\./.test(type) ||
  type === webhookEvents.asked.type ||
  Boolean(data.paging) ||
  TURNS.includes(type);

async function nextSentences({ view, group }: Story, user: string | undefined): Promise<Sentence[]> {
  if (group.state === 'resolved') return [say('Nothing: it is resolved. A later alert opens a new group.')];
  const prospects = await forecast(view, group.number, user ? 100 : 10);
  const ahead = prospects.flatMap(({ at, text, pages }) => {
    const wanted = pages.filter((page) => !user || page.user === user);
    const whom = someOf(wanted.map((page) => (page.user ? `${page.user} by ${page.channel}` : `${page.destination}`)));
    if (user && !whom) return [];
    const unsure = text.startsWith('perhaps') ? 'perhaps ' : '';
    const lead = `In ${formatDuration(Date.parse(at) - view.now)}, if nobody acts`;
    return say(`${lead}: ${whom ? `${unsure}pages ${whom}` : text}.`, text.includes('NOBODY') ? 'fault' : null, at);
  });
  if (ahead.length > 0) return ahead.slice(0, 10);
  if (user && prospects.length > 0) return [say(`The chain goes on, but no page ahead is for ${user}.`)];
  const { at = null, text = 'nothing more is due' } = group.next ?? {};
  const wait = at ? ` in ${formatDuration(Date.parse(at) - view.now)}` : '';
  return [say(`It is ${group.state}: ${text}${wait}.`, /NOBODY|NO CHAIN/.test(text) ? 'fault' : null, at)];
}

export async function explain(view: View, number: number, user?: string): Promise<Explanation> {
  const story = await storyOf(view, number);
  const { group, events, opened, config } = story;
  // Someone who has left since can still be asked about.
  if (user && !config.get('users', user) && eventsOf(story, user).length === 0) view.config.need('users', user);
  const prepared = opened && (await firstSignal(story, opened));
  const got = reached(events);
  const person = user ? await whyNot(story, user) : undefined;
  const paged = user ? got.has(user) : got.size > 0;
  let answer = paged ? `It paged ${someOf([...got.values()])}.` : `It has paged nobody: ${whyUnpaged(story)}.`;
  if (user && paged) {
    const cause = eventsOf(story, user).find(({ type }) => /^escalation\.(notified|responders)/.test(type));
    answer = `It paged ${got.get(user)}${cause ? `, because ${cause.text}` : ''}.`;
  } else if (person) answer = `It has not paged ${user}: ${person.reason}.`;

  const paging = events.filter(isPaging).map(told);
  if (story.cut) paging.push(say('Its later events are left out; `tocsin groups show` has the newest.'));
  const sections = [
    { title: `About ${user}`, sentences: person?.sentences ?? [] },
    { title: 'Route', sentences: opened ? routeSentences(story, opened, prepared) : [] },
    { title: 'Grouping', sentences: opened && !user ? groupingSentences(story, opened, prepared) : [] },
    { title: 'Muted or held', sentences: events.filter(isHold).map(told) },
    { title: 'Paging', sentences: user ? [] : paging },
    { title: 'Next', sentences: await nextSentences(story, user) },
  ];
  return {
    number,
    title: group.title,
    state: group.state,
    config: opened?.data.config ?? null,
    user: user ?? null,
    paged,
    answer: capital(answer),
    sections: sections.filter(({ sentences }) => sentences.length > 0),
  };
}
