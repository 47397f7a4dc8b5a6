import { useEffect, useRef, useState } from 'react';
import { MINUTE } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Group } from '../../contract/groups.ts';
import { severityRank } from '../../contract/words.ts';
import { pageKeys, REACTION_MS } from './common-keys.ts';
import { useHeaderItem, useKeys, useLatest, useSession, useShell, useUpdates } from './hooks.ts';

const MOST_PAGES = 100;

/** The oldest of the most severe is the nearest to waking someone else. */
const byUrgency = (a: Group, b: Group): number =>
  severityRank(b.severity) - severityRank(a.severity) || a.number - b.number;

/** The console as a way of paging: a banner, the bell, the title and a desktop notice, until someone answers. */
export function Pager(): null {
  const shell = useShell();
  const { me, counts, status } = useSession();
  const { terminal, readOnly } = shell.surroundings;
  const [pages, setPages] = useState<Group[]>([]);
  const [rung, setRung] = useState<{ number?: number | null }>({});
  const [resets, setResets] = useState(0);
  const name = me?.name;
  // A responder is wanted even for a group that someone has, until they answer or its state moves on.
  const askedIn = useRef(new Map<number | null, Group['state'] | undefined>());

  useUpdates(({ events, groups, reset }) => {
    const mine = events.filter(({ type, data }) => type === 'page.console' && data.user === name);
    if (!reset && mine.length === 0 && pages.length === 0) return;
    const latest = new Map(groups.map((group) => [group.number, group]));
    const asked = askedIn.current;
    for (const { group, data } of mine) if (data.request) asked.set(group, latest.get(group ?? 0)?.state);
    for (const { type, group, actor } of events) if (type === 'group.joined' && actor === name) asked.delete(group);
    for (const { number, state } of latest.values()) if (asked.get(number) !== state) asked.delete(number);
    setPages((before) => {
      const all = [...(reset ? [] : before), ...mine.flatMap(({ group }) => latest.get(group ?? 0) ?? [])];
      const firing = [...new Map(all.map((page) => [page.number, latest.get(page.number) ?? page])).values()]
        .filter(({ number, state }) => state === 'firing' || asked.has(number))
        .sort(byUrgency)
        .slice(0, MOST_PAGES);
      return firing.length === before.length && firing.every((page, at) => page === before[at]) ? before : firing;
    });
    if (reset) setResets((count) => count + 1);
    if (mine.length > 0) setRung({ number: mine.at(-1)?.group });
  });

  // Pages sent before this console opened are just as unanswered.
  useEffect(() => {
    if (!name) return;
    const stopping = new AbortController();
    shell.client.call('groups.list', { state: 'firing', user: name, limit: MOST_PAGES }, stopping.signal).then(
      ({ groups }) =>
        setPages((since) => [
          ...groups.filter(({ number }) => !since.some((page) => page.number === number)),
          ...since,
        ]),
      () => {},
    );
    return () => stopping.abort();
  }, [shell, name, resets]);

  const [page] = pages.toSorted(byUrgency);
  // When one page takes another's place, a key already on its way must not answer a page that nobody has read.
  const shown = useRef({ number: page?.number, since: Number.NEGATIVE_INFINITY });
  if (shown.current.number !== page?.number) {
    shown.current = {
      number: page?.number,
      since: shown.current.number ? performance.now() : Number.NEGATIVE_INFINITY,
    };
  }
  const newest = useLatest(pages.find(({ number }) => number === rung.number) ?? page);
  const paged = page !== undefined;
  useEffect(() => {
    if (!paged || !rung.number) return;
    const ring = (): void => {
      const { number, severity, title = '' } = newest.current ?? {};
      if (shell.preferences.values.bell) terminal.ring({ title: `tocsin: ${severity} #${number}`, body: title });
    };
    ring();
    const timer = setInterval(ring, MINUTE);
    return () => clearInterval(timer);
  }, [shell, terminal, paged, rung, newest]);

  const headline = page && `PAGE #${page.number} ${page.title}`;
  const state = status === 'down' ? 'disconnected' : (headline ?? (counts?.firing && `${counts.firing} firing`));
  useEffect(() => terminal.setTitle(state ? `${state} - tocsin` : 'tocsin'), [terminal, state]);

  const [ack, show] = [shell.keymap.keyOf(pageKeys, 'acknowledge'), shell.keymap.keyOf(pageKeys, 'show')];
  const more = pages.length > 1 ? ` (+${pages.length - 1}${pages.length >= MOST_PAGES ? ' or' : ''} more)` : '';
  const keys = readOnly ? `${show} shows it` : `${ack} acknowledges · ${show} shows it`;
  useHeaderItem(
    'page',
    page && {
      banner: 'critical',
      line: `▲ ${headline}${more} · ${keys}`,
      short: `▲ PAGE #${page.number}${more} ${readOnly ? '' : `· ${ack} ack `}· ${page.title}`,
    },
  );
  useKeys(pageKeys, {
    acknowledge:
      page &&
      (async () => {
        if (performance.now() - shown.current.since < REACTION_MS) {
          shown.current.since = Number.NEGATIVE_INFINITY;
          throw new Refusal('conflict', `The banner has just changed to #${page.number}; press again.`);
        }
        const [outcome] = await shell.client.call('groups.acknowledge', { numbers: [page.number] });
        setPages((before) => before.filter(({ number }) => number !== page.number));
        return outcome?.changed ? `Acknowledged #${page.number}` : `#${page.number}: ${outcome?.reason}`;
      }),
    show: page && (() => shell.show('alerts', `#${page.number}`)),
  });
  return null;
}
