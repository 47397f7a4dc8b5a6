import { sql } from 'kysely';
import { expect, test, vi } from 'vitest';
import { Scrub } from '../../../src/engine/scrub.ts';
import { canvas } from '../../support/canvas.ts';
import { startActions } from '../actions/support.ts';

/** The tables in which some row holds this text. */
async function holding(t, text) {
  const { db } = t.engine.store;
  const found = [];
  for (const table of TABLES) {
    if (JSON.stringify((await sql`select * from ${sql.table(table)}`.execute(db)).rows).includes(text))
      found.push(table);
  }
  return found;
}
const TABLES =
  `groups alerts signals events jobs deliveries escalations incidents incident_groups action_runs action_output
  runs run_items loop_marks`.split(/\s+/);

test('wiping a group takes its words out of incidents, their pages, actions and runs, and leaves all else', async () => {
  const t = await startActions();
  await t.apply({
    destinations: [{ name: 'push', type: 'ntfy', url: t.peer.url }],
    users: [{ name: 'ada', role: 'editor', contacts: { ntfy: 'ada' } }],
  });
  const script = t.script('a.sh', 'echo "$REC_PARAM_A"');
  await t.define({
    on: {
      'alert.created': { script, parameters: { a: '{{ labels.card }}' } },
      'incident.created': { script, parameters: { a: '{{ title }} {{ summary }}' } },
    },
    callable: {
      slow: {
        name: 'Slow',
        script: t.script('b.sh', 'echo "$REC_PARAM_A"; sleep 30'),
        parameters: { a: '{{ labels.card }}' },
      },
    },
  });
  const nodes = {
    on: ['tocsin.onAlert', { source: 'scripts' }],
    bad: ['display', { message: '{{ int(root().data.group.labels.card) }}' }],
    call: ['tocsin.page', { users: 'ben' }],
    ask: ['approval', { items: [{ type: 'user', user: 'ada' }] }],
  };
  await t.call('canvases.save', { document: canvas(nodes, ['on > bad', 'on > call > ask'], 'alerts') });
  const waiting = { on: ['tocsin.onIncident'], pause: ['wait', { waitFor: 1, unit: 'hours' }] };
  await t.call('canvases.save', { document: canvas(waiting, ['on > pause'], 'incidents') });
  const leak = { title: 'Card "PRIVATE-1" refused', message: 'Holder:\nPRIVATE-2', labels: { card: 'PRIVATE-3' } };
  await t.fire('x', leak);
  await t.call('incidents.declare', { groups: [1], title: `${leak.title} in the shop`, lead: 'ada' });
  await t.call('incidents.note', { number: 1, text: 'The bank is looking' });
  await t.fire('y', { title: 'Another alert', labels: { card: 'KEPT' } });
  await t.pages();
  const { number: slow } = await t.client.call('actions.run', { slug: 'slow', group: 1 });
  await vi.waitFor(async () => expect((await t.shown(slow)).text).toBe('PRIVATE-3\n'), { timeout: 10_000 });
  expect(await holding(t, 'PRIVATE')).toEqual(
    expect.arrayContaining(['deliveries', 'incidents', 'action_output', 'run_items']),
  );

  await t.call('groups.erase', { number: 1 });
  expect(await holding(t, 'PRIVATE')).toEqual([]);
  expect(await holding(t, 'KEPT')).toEqual(expect.arrayContaining(['action_output', 'run_items']));
  const incident = await t.call('incidents.show', { number: 1 });
  expect(incident).toMatchObject({ title: 'Wiped by owner in the shop', status: 'investigating' });
  expect(incident.timeline.map(({ text }) => text)).toContain('note by owner: The bank is looking');
  expect(await t.group(3)).toMatchObject({ state: 'firing', title: 'INC-1 P3: Wiped by owner in the shop' });
  expect(await t.shown(slow)).toMatchObject({ state: 'cancelled', error: '#1 was wiped', text: '' });
  await t.advance('1h');
  const runs = await Promise.all([1, 2, 3].map((number) => t.call('runs.show', { number })));
  expect(runs.map(({ state, asking }) => (asking ? 'asking' : state))).toEqual(['cancelled', 'passed', 'asking']);
  await t.expectPages('ada ntfy notice');
});

test('a quote is found when it is cut short, and a short one only when it stands alone', () => {
  const long = 'word '.repeat(60).trim();
  const scrub = new Scrub([long, 'resolved'], 'X');
  expect(scrub.text(`#1 ${long.slice(0, 199)}…`)).toBe('#1 X…');
  expect(scrub.json('{"status":"resolved","title":"resolved"}')).toBe('{"status":"resolved","title":"X"}');
  expect(['db', 'db is fine'].map((text) => new Scrub(['db', ''], 'X').text(text))).toEqual(['X', 'db is fine']);
});
