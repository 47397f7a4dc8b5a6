import { expect, test } from 'vitest';
import { openConsole } from '../../support/terminal.ts';
import { scripts } from '../../support/tocsin.ts';
import { notify, start, wait } from '../escalation/team.ts';

const texts = (why, title) => why.sections.find((section) => section.title === title).sentences.map(({ text }) => text);
const routes = [
  { match: 'team="web"', chain: 'web' },
  { match: 'team=~"db|storage"', chain: 'main' },
  { match: 'team="db", env="prod"', chain: 'main' },
];

async function night() {
  const steps = [{ notify: { schedule: 'primary' } }, wait('5m'), notify('cho')];
  const t = await start(steps, {
    schedules: [{ name: 'primary', layers: [{ rotate: ['ada'], every: '1w', start: '2026-01-01T09:00' }] }],
    chains: [
      { name: 'main', steps },
      { name: 'web', steps: [notify('cho')] },
    ],
    integrations: [{ ...scripts, chain: 'main', routes: routes.slice(0, 2) }],
  });
  await t.call('overrides.create', { schedule: 'primary', users: ['ben'], for: '2h' });
  await t.fire('disk', { labels: { team: 'db' } });
  await t.expectPages('ben sms #1');
  return t;
}

test('explains routes, grouping, paging and what is next, and stays true after the config changes', async () => {
  const t = await night();
  const why = await t.call('groups.why', { number: 1 });
  expect(why.answer).toBe('It paged ben by sms.');
  expect(texts(why, 'Route').slice(1)).toEqual([
    'Route 1 (team="web") did not match: team is "db".',
    'Route 2 (team=~"db|storage") matched, since team is "db". It leads to chain main.',
  ]);
  expect(texts(why, 'Grouping')[0]).toContain('"disk", which the sender gave');
  expect(texts(why, 'Paging')).toEqual([
    'Step 1 pages ben (override 1 of primary).',
    'Paging ben by sms.',
    'Sent to ben by sms.',
  ]);
  expect(texts(why, 'Next')[0]).toBe('In 5m, if nobody acts: pages cho by sms.');

  await t.apply({ integrations: [{ ...scripts, chain: 'web' }] });
  expect(texts(await t.call('groups.why', { number: 1 }), 'Route')).toEqual([
    ...texts(why, 'Route'),
    'The routes of scripts have changed since; these are the ones of the time.',
  ]);
});

test('says why one person was, or was not, paged', async () => {
  const t = await night();
  const answer = async (user, number = 1) => (await t.call('groups.why', { number, user })).answer;
  await t.ack(1, 'ben');
  expect(await answer('ben')).toBe('It paged ben by sms, because step 1 pages ben (override 1 of primary).');
  expect(await answer('ada')).toMatch(
    /not paged ada: .* ben \(override 1 of primary\); that took the place of ada's shift/,
  );
  expect(await answer('cho')).toContain('step 3 of chain main names cho, but before that it was acknowledged by ben');
  await expect(answer('bne')).rejects.toThrow('There is no user "bne"');

  t.phone.next({ status: 400, json: { message: 'unreachable' } });
  await t.fire('refused');
  expect(await answer('ben', 2)).toContain('FAILED to send to ben by sms');
  await t.call('silences.create', { match: 'team="db"', for: '1h', comment: 'upgrade' });
  await t.fire('muted', { labels: { team: 'db' } });
  expect(await answer('ben', 3)).toMatch(/before its chain began it was silenced .*upgrade/);
});

test('w explains the selected group, and serious findings show in the header', async () => {
  const t = await night();
  const screen = await openConsole(t.client, { width: 120, height: 30 });
  await screen.sees('disk');
  await screen.press('w');
  await screen.sees('Route 1 (team="web") did not match');
  await screen.press('m');
  await screen.sees('It has not paged owner');
  await screen.press('p');
  await screen.sees('type to search');
  await screen.press('be', 'enter');
  await screen.sees('It paged ben by sms');
  await t.apply({ integrations: [{ ...scripts, chain: 'main', routes: [routes[1], { ...routes[2], chain: 'web' }] }] });
  await screen.sees('1 set-up fault');
  await screen.press(':', ...'doctor', 'enter');
  await screen.sees('Move it above route 1');
});
