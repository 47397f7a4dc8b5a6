import { expect, test } from 'vitest';
import { eventsInSight } from '../../../src/engine/teams/events.ts';
import { sightOf } from '../../../src/engine/teams/sight.ts';
import { runCommand } from '../../../src/outbound/slack/commands.ts';
import { eventsAfter } from '../../../src/store/event-log.ts';
import { startPaging } from '../../support/paging.ts';

const more = {
  users: [
    { name: 'ada', contacts: { slack: 'U1' } },
    { name: 'ben' },
    { name: 'cho' },
    { name: 'vic', role: 'viewer' },
  ],
  teams: [{ name: 'db', members: ['ben', 'cho'] }],
  services: [{ name: 'orders', team: 'db' }],
};
const start = (extra = {}) => startPaging({ chain: undefined }, { ...more, ...extra });
const story = async (t, input = {}) =>
  (await t.call('incidents.show', { number: 1, ...input })).timeline.map(({ text }) => text);

test('an incident is declared from a group, pages its people, and ends with a postmortem', async () => {
  const t = await start();
  await t.fire('disk', { title: 'Disk | ![x](http://x) full', severity: 'critical', labels: { service: 'orders' } });
  await t.advance('5m');
  const responders = [{ kind: 'team', name: 'db' }];
  expect(await t.call('incidents.declare', { groups: [1], lead: 'ada', responders })).toMatchObject({
    number: 1,
    severity: 'P2',
    status: 'investigating',
    services: ['orders'],
    teams: ['db'],
    started_at: '2026-01-05T10:00:00.000Z',
  });
  await t.expectPages('ada console #2', 'ben console #3', 'cho console #3');
  expect((await t.group(1)).incident).toBe(1);

  await t.call('groups.acknowledge', { numbers: [1, 3] }, 'ben');
  expect((await t.group(2)).state).toBe('firing');
  await t.advance('1m');
  await t.call('incidents.update', { number: 1, status: 'monitoring', note: 'Fixed', visibility: 'external' }, 'ben');
  await t.call('incidents.note', { number: 1, text: 'it was the WAL' }, 'ben');
  await expect(t.call('incidents.postmortem', { number: 1 })).rejects.toThrow('is monitoring; resolve it');
  await t.restart();
  await t.call('incidents.update', { number: 1, status: 'resolved', resolve_groups: true }, 'ben');

  expect(await t.states()).toEqual(['resolved', 'resolved', 'resolved']);
  expect(await story(t)).toEqual([
    'declared as P2 by owner',
    'owner linked #1',
    'owner paged ada (#2)',
    'owner paged team db (#3)',
    '#1 acknowledged by ben',
    'ben joined',
    'set to monitoring by ben',
    'external note by ben: Fixed',
    'note by ben: it was the WAL',
    'resolved by ben',
  ]);
  expect(await story(t, { visibility: 'external' })).not.toContain('note by ben: it was the WAL');
  const { markdown } = await t.call('incidents.postmortem', { number: 1 });
  expect(markdown).toContain('# INC-1: Disk \\| !\\[x\\](http://x) full');
  expect(markdown).toContain('- **Responders:** ben\n- **Paged, did not answer:** ada');
  expect(markdown).toContain('| Mitigated | 2026-01-05 10:06:00 | 6m |');
  expect(markdown).toContain('## What was said outside\n\n- 2026-01-05 10:06:00: Fixed');
});

test('every entry says what a trigger filters by', async () => {
  const t = await start();
  await t.call('incidents.declare', { title: 'Slow', severity: 'P1', services: ['orders'], source: 'cli' });
  await t.call('incidents.note', { number: 1, text: 'hello', visibility: 'external' });
  const incident = { status: 'investigating', severity: 'P1', services: ['orders'], teams: ['db'] };
  expect((await t.call('incidents.show', { number: 1 })).timeline).toMatchObject([
    { subject: 'incident:1', data: { incident, kind: 'change', source: 'cli' } },
    { data: { incident, kind: 'note', source: 'api', visibility: 'external' } },
  ]);
});

test('a chain declares one incident however often it comes round', async () => {
  const steps = [{ declare_incident: { severity: 'P1' } }, { notify: { users: ['ada'] } }];
  const t = await startPaging({}, { chains: [{ name: 'ada', steps }] });
  await t.fire('disk');
  await t.act('acknowledge', 1);
  await t.act('unacknowledge', 1);
  await t.expectPages('ada console #1', 'ada console #1');
  expect(await t.call('incidents.list')).toMatchObject([{ number: 1, severity: 'P1', title: 'disk', groups: [1] }]);
});

test('what cannot be is refused whole, with the cause', async () => {
  const t = await start();
  await t.fire('disk');
  const declare = (input, user) => t.call('incidents.declare', input, user);
  await expect(declare({})).rejects.toThrow('Give the incident a title');
  await expect(declare({ title: 'x', services: ['order'] })).rejects.toThrow('did you mean "orders"');
  await expect(declare({ title: 'x', lead: 'vic' })).rejects.toThrow('Nobody was paged');
  await expect(declare({ title: 'x' }, 'vic')).rejects.toMatchObject({ code: 'forbidden' });
  expect(await declare({ groups: [1], lead: 'ada' }, 'ada')).toMatchObject({
    number: 1,
    responders: [{ joined: true }],
  });
  await expect(declare({ groups: [1] })).rejects.toThrow('#1 is already part of INC-1');
  await expect(t.call('incidents.delete', { number: 1 }, 'ada')).rejects.toMatchObject({ code: 'forbidden' });
  await t.call('incidents.delete', { number: 1 });
  expect(await declare({ groups: [1] })).toMatchObject({ number: 2 });
});

test('an incident outlives the retention period, and its groups', async () => {
  const t = await start({ settings: { retention: '1d' } });
  await t.fire('disk');
  await t.call('incidents.declare', { groups: [1] });
  await t.recover('disk');
  await t.call('incidents.update', { number: 1, status: 'resolved' });
  await t.advance('2d');
  expect(await t.groups()).toEqual([]);
  expect((await t.call('incidents.postmortem', { number: 1 })).markdown).toMatch(/#1 opened: disk.*#1 resolved/s);
});

test("Slack's /incident declares, notes and resolves", async () => {
  const t = await start();
  await t.fire('disk');
  const slash = async (text) => (await runCommand({ command: '/incident', text, user_id: 'U1' }, t.engine)).text;
  expect(await slash('declare p1 #1 Two P2 pods &amp; more')).toBe(
    'Declared INC-1 P1 investigating: Two P2 pods &amp; more (led by ada)',
  );
  expect(await slash('declare')).toMatch(/^Usage/);
  expect(await slash('resolve INC-1 rolled back')).toContain('INC-1 P1 resolved');
  expect(await slash('list')).toBe('No open incidents.');
  expect(await story(t)).toContain('note by ada: rolled back');
});

test("an incident about a restricted team's alerts is seen by that team, and by those it pages", async () => {
  const teams = [{ name: 'db', members: ['ben'], restricted: true }];
  const t = await startPaging({ chain: undefined, team: 'db' }, { ...more, teams });
  await t.fire('breach');
  await t.call('incidents.declare', { groups: [1], lead: 'cho' }, 'ben');
  await t.expectPages('cho console #2');
  const seenBy = async (user) => (await t.call('incidents.list', {}, user)).length;
  expect([await seenBy('ada'), await seenBy('ben'), await seenBy('cho')]).toEqual([0, 1, 1]);
  await expect(t.call('incidents.show', { number: 1 }, 'ada')).rejects.toThrow('There is no INC-1');
  await expect(t.call('groups.show', { number: 2 }, 'ada')).rejects.toMatchObject({ code: 'not_found' });
  const view = await t.engine.view();
  const events = await eventsAfter(view.db, 0, 1000);
  const streamed = await eventsInSight(view, sightOf(view.config, { name: 'ada', role: 'receiver' }), events);
  expect([events, streamed].map((all) => JSON.stringify(all).includes('breach'))).toEqual([true, false]);
});
