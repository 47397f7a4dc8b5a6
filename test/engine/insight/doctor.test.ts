import { expect, test } from 'vitest';
import { scripts, standIn } from '../../support/tocsin.ts';
import { notify, people, send, start } from '../escalation/team.ts';

const GIB = 2 ** 30;
const layer = { rotate: ['ada', 'ben'], every: '1w', start: '2026-01-01T09:00' };
const terminal = { term: 'tmux-256color', locale: 'C.UTF-8', tmux: { 'bell-action': 'any' } };

async function sound() {
  const t = await start([{ notify: { schedule: 'primary' } }], { schedules: [{ name: 'primary', layers: [layer] }] });
  await t.apply({ integrations: [{ name: 'tocsin', type: 'tocsin', chain: 'main' }] });
  t.engine.parts.diskRoom = async () => ({ free: 50 * GIB, size: 100 * GIB });
  return t;
}

test('a sound set-up has no finding', async () => {
  const t = await sound();
  expect((await t.call('doctor.check', { clock: '2026-01-05T10:00:02Z', terminal })).findings).toEqual([]);
});

test('one of each fault gets its finding, and a fix', async () => {
  const t = await sound();
  const calendar = await standIn(() => ({ status: 404 }));
  await t.apply({
    chains: [{ name: 'drop', steps: [{ resolve: true }] }],
    integrations: [{ ...scripts, chain: 'drop' }],
  });
  for (let hour = 0; hour < 10; hour++) {
    await t.fire(`alert ${hour}`);
    await t.advance('1h');
  }
  await t.advance('2d');
  await t.apply({
    users: [
      { ...people[1], contacts: {} },
      { ...people[2], disabled: true },
    ],
    schedules: [
      { name: 'days', layers: [{ ...layer, only: ['mon-fri'] }] },
      { name: 'shared', calendar: { url: calendar.url } },
    ],
    chains: [
      { name: 'gone', steps: [notify('cho')] },
      { name: 'hook', steps: [send('hook')] },
    ],
    integrations: [
      { name: 'bare', type: 'webhook' },
      {
        name: 'web',
        type: 'webhook',
        key: 'web',
        chain: 'hook',
        routes: [
          { match: 'a=~"1|2"', chain: 'main' },
          { match: 'a="1", b="2"', chain: 'gone' },
        ],
      },
    ],
  });
  t.hook.next({ status: 404 });
  await t.post('/integrations/v1/webhook/web/', { message: 'down' });
  t.engine.parts.diskRoom = async () => ({ free: GIB / 10, size: 100 * GIB });

  // PostgreSQL's disk may be on another machine.
  const seesDisk = t.engine.store.dialect === 'sqlite';

  const caller = { clock: '2026-01-07T20:05:00Z', terminal: { ...terminal, tmux: { 'bell-action': 'none' } } };
  const { findings, checks } = await t.call('doctor.check', caller);
  expect(findings.map(({ level, check, subject }) => `${level} ${check} ${subject}`)).toEqual([
    'serious gaps days',
    'serious calendars shared',
    'serious people ben',
    'serious chains gone',
    'serious unrouted bare',
    'serious routes web',
    'serious destinations hook',
    ...(seesDisk ? ['serious disk store'] : []),
    'warning integrations scripts',
    'warning clocks here',
    'warning terminal tmux',
  ]);
  expect(findings).toHaveLength(checks.length - (seesDisk ? 0 : 1));
  expect(findings.filter(({ fix }) => fix.length < 10)).toEqual([]);
  await t.expectPages('ada sms #11', 'ada sms #12');
});

test('apply warns once of a serious fault that it brings in, and not of routes that only overlap', async () => {
  const t = await sound();
  const warned = async (config) => (await t.apply(config)).warnings.map(({ message }) => message);
  const disabled = { users: [{ ...people[2], disabled: true }], chains: [{ name: 'main', steps: [notify('cho')] }] };
  expect(await warned(disabled)).toEqual([expect.stringContaining('Chain main can reach nobody: cho is disabled.')]);
  const routes = ['a="1", b="2"', 'a="1"', 'a=~"1|2"', 'a!="3"'].map((match, at) => ({
    match,
    chain: at % 2 ? 'main' : 'other',
  }));
  const chains = [{ name: 'other', steps: [notify('ben')] }];
  expect(await warned({ chains, integrations: [{ ...scripts, chain: 'main', routes }] })).toEqual([]);
  expect(await warned({ chains: [{ name: 'main', steps: [] }] })).toEqual([
    expect.stringContaining('no notify or send'),
  ]);
});

test("tocsin's own alerts need a chain or a last resort", async () => {
  const t = await start([notify('ada')]);
  const unrouted = async () => (await t.call('doctor.check', {})).findings.filter(({ check }) => check === 'unrouted');
  expect(await unrouted()).toMatchObject([{ subject: 'tocsin', fix: expect.stringContaining('chain: main') }]);
  await t.apply({ settings: { last_resort: 'hook' } });
  expect(await unrouted()).toEqual([]);
});
