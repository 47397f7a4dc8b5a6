import { DAY, formatDuration, millis } from '../../../contract/duration.ts';
import { Refusal } from '../../../contract/errors.ts';
import type { ExpectedPage, PagingTest, TestResult } from '../../../contract/insight/tests.ts';
import { receive } from '../../alerts/ingest.ts';
import { type Parts, TOCSIN } from '../../kernel.ts';
import { keepCopy } from '../../schedules/calendars.ts';
import type { Paged } from '../pages.ts';
import { explain } from '../why/explain.ts';
import { type Outside, Sandbox } from './sandbox.ts';

const LONGEST = 31 * DAY;

export interface SetUp {
  /** Applies each config file in turn. */
  configure(apply: (config: Record<string, unknown>) => Promise<unknown>): Promise<void>;
  /** The text of each schedule's calendar. */
  calendars: Record<string, string>;
}

const whom = (
  person: string | null | undefined,
  channel: string | null | undefined,
  destination?: string | null,
): string => (person ? `${person}${channel ? ` by ${channel}` : ''}` : (destination ?? ''));

function fits({ user, channel, destination, by, not_before }: ExpectedPage, page: Paged): boolean {
  const who = user
    ? page.person === user && (channel ?? page.channel) === page.channel
    : page.person === null && page.destination === destination;
  // A console that nobody is at reaches nobody, so it counts only for a test that asks for it.
  return who && (!page.unseen || channel === 'console') && page.at >= millis(not_before) && page.at <= millis(by);
}

/** Each expectation takes a page of its own. Earliest deadline first finds a way whenever there is one. */
function diff(
  { expect, others }: PagingTest,
  pages: readonly Paged[],
): { timeline: TestResult['timeline']; unmet: ExpectedPage[] } {
  const taken = new Set<Paged>();
  const ordered = expect.toSorted((a, b) => Number(!a.channel) - Number(!b.channel) || millis(a.by) - millis(b.by));
  const unmet = ordered.filter((expected) => {
    const page = pages.find((each) => !taken.has(each) && fits(expected, each));
    return !(page && taken.add(page));
  });
  const covered = (page: Paged): boolean =>
    page.unseen || expect.some((each) => each.user && !each.channel && fits(each, page));
  const timeline: TestResult['timeline'] = [
    ...unmet.map(({ user, channel, destination, by, not_before }) => ({
      after: millis(by),
      result: 'missing' as const,
      page:
        whom(user, channel, destination) +
        (millis(not_before) > 0 ? `, not before ${formatDuration(millis(not_before))}` : ''),
    })),
    ...pages.map((page) => ({
      after: page.at,
      result: taken.has(page)
        ? ('met' as const)
        : others === 'allow' || covered(page)
          ? ('allowed' as const)
          : ('unexpected' as const),
      page: whom(page.person, page.channel, page.destination) + (page.unseen ? ' (not at one)' : ''),
    })),
  ];
  return { timeline: timeline.sort((a, b) => a.after - b.after), unmet };
}

async function post({ engine }: Sandbox, name: string, body: unknown, transposer: string | undefined): Promise<void> {
  const view = await engine.view();
  const integration = view.config.need('integrations', name);
  const format = engine.parts.senders.find(({ type }) => type === integration.type);
  const sample = await format?.rehearse?.(body, { view, integration, transposer, headers: {} });
  await receive(engine, integration, [sample ? sample.payload : body]);
}

async function reasons({ engine }: Sandbox, unmet: readonly ExpectedPage[]): Promise<string[]> {
  const view = await engine.view();
  if (!view.counters.group) return ['The payload opened no group.'];
  const whole = await explain(view, 1);
  const lines = whole.sections.flatMap(({ title, sentences }) =>
    title === 'Route' ? sentences.slice(1).map(({ text }) => text) : [],
  );
  for (const user of new Set(unmet.flatMap((each) => each.user ?? [])))
    lines.push((await explain(view, 1, user)).answer);
  return whole.paged ? lines : [...lines, whole.answer];
}

export async function runPagingTest(parts: Parts, setUp: SetUp, test: PagingTest): Promise<TestResult> {
  const start = Date.parse(test.at);
  const last = Math.max(0, ...test.expect.map(({ by }) => millis(by)), ...test.later.map(({ after }) => millis(after)));
  const length = Math.max(last, test.for ? millis(test.for) : test.expect.length > 0 ? 0 : DAY);
  if (length > LONGEST) throw new Refusal('invalid', `A test may last ${formatDuration(LONGEST)}.`);
  const outside: Outside = {
    send: (to) =>
      test.failing.includes(to) ? { result: 'rejected', reason: 'the test has it failing' } : { result: 'delivered' },
    acknowledged: () => false,
    takesCall: (webhook) => !test.failing.includes(webhook),
    presentAt: () => new Set(test.at_console),
  };
  const pages: Paged[] = [];
  const sandbox = await Sandbox.open(parts, start, outside, (page) => pages.push({ ...page, at: page.at - start }));
  const { engine } = sandbox;
  try {
    await setUp.configure((config) => engine.call('config.apply', { config }, { name: TOCSIN, role: 'admin' }));
    await engine.change(TOCSIN, async (change) => {
      const { config } = change;
      // A misspelt name would otherwise make a test that cannot fail.
      const people = [...test.expect.map(({ user }) => user), ...test.later.map(({ ack, resolve }) => ack ?? resolve)];
      for (const name of [...test.at_console, ...people]) if (name) config.need('users', name);
      for (const name of [...test.failing, ...test.expect.map((each) => each.destination)])
        if (name && !config.get('webhooks', name)) config.need('destinations', name);
      for (const [schedule, text] of Object.entries(setUp.calendars))
        await keepCopy(change, schedule, 'calendar', text);
      const unread = config
        .list('schedules')
        .find(({ name, calendar }) => calendar && !Object.hasOwn(setUp.calendars, name));
      if (unread)
        throw new Refusal('invalid', `A test fetches nothing; give a file for ${unread.name} under \`calendars\`.`);
    });
    await sandbox.runUntil(start);
    await post(sandbox, test.integration, test.payload, test.transposer);
    for (const { after, integration, payload, ack, resolve } of test.later.toSorted(
      (a, b) => millis(a.after) - millis(b.after),
    )) {
      await sandbox.runUntil(start + millis(after));
      const name = ack ?? resolve;
      const numbers = Array.from({ length: engine.store.counters.group ?? 0 }, (_, index) => index + 1);
      if (!name)
        await post(sandbox, integration ?? test.integration, payload, integration ? undefined : test.transposer);
      else if (numbers.length > 0)
        await engine.call(ack ? 'groups.acknowledge' : 'groups.resolve', { numbers }, { name, role: 'admin' });
    }
    await sandbox.runUntil(start + length);
    const { timeline, unmet } = diff(test, pages);
    const passed = timeline.every(({ result }) => result === 'met' || result === 'allowed');
    return { name: test.name, passed, timeline, why: passed ? [] : await reasons(sandbox, unmet) };
  } finally {
    await sandbox.close();
  }
}
