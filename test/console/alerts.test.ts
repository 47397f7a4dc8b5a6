import { expect, test } from 'vitest';
import { compileFilter, parseFilter } from '../../src/console/views/alerts/filter.ts';
import { openConsole } from '../support/terminal.ts';
import { startTocsin } from '../support/tocsin.ts';
import { consoleOf, paging, watching } from './night.ts';

test('a shift: acknowledge, silence, note, resolve and undo, all typed in one burst each', async () => {
  const { t, screen, reaches } = await watching(['cert', 'queue', 'disk']);
  await screen.press('ajsj\rnwaiting on the vendor\r');
  await screen.sees('note by owner: waiting on the vendor');
  await reaches('firing', 'silenced', 'acknowledged');
  expect(await t.timeline(2)).toContain('silenced for 1h by owner');

  await screen.press('g', 'r');
  await reaches('resolved', 'silenced', 'acknowledged');
  await screen.lacks(/resolved .* cert/);
  // The selection has fallen to another row, yet undo means the resolve.
  await screen.press('u');
  await reaches('firing', 'silenced', 'acknowledged');
  await screen.selects(/firing .* cert/);
  await screen.press('G', 'u');
  await reaches('firing', 'firing', 'acknowledged');
});

test('a new alert never slides under the key', async () => {
  const { t, screen, reaches } = await watching(['cert']);
  await t.fire('outage', { severity: 'critical' });
  await screen.sees(/outage.*\n.*cert/);
  await screen.press('a');
  await reaches('acknowledged', 'firing');
});

test('a key meant for a group that someone else has resolved does not hit its neighbour', async () => {
  const { t, screen, states } = await watching(['cert', 'disk']);
  await t.recover('disk');
  await screen.selects('resolved');
  await screen.press('a');
  await screen.sees('#2 is already resolved');
  await screen.selects('cert');
  await screen.press('r');
  await screen.sees('The selection has just moved to #1');
  expect(await states()).toEqual(['firing', 'resolved']);
});

test('an action shows at once, and goes back with the reason if it is refused', async () => {
  const { t, screen, states } = await watching(['disk']);
  const call = t.client.call.bind(t.client);
  const refusals = [];
  t.client.call = (name, ...rest) =>
    name === 'groups.acknowledge' ? new Promise((_, reject) => refusals.push(reject)) : call(name, ...rest);
  await screen.press('a');
  await screen.selects('acked');
  refusals[0](new Error('the store is full'));
  await screen.sees('#1 not changed: the store is full');
  await screen.selects('firing');
  expect(await states()).toEqual(['firing']);
});

test('quitting straight after an action reports it if the action fails', async () => {
  const { t, screen } = await watching(['disk']);
  const call = t.client.call.bind(t.client);
  const refusals = [];
  t.client.call = (name, ...rest) =>
    name === 'groups.resolve' ? new Promise((_, reject) => refusals.push(reject)) : call(name, ...rest);
  await screen.press('rq');
  await screen.until('the terminal back', () => !screen.heard.raw);
  refusals[0](new Error('the store is full'));
  await expect(screen.ended).rejects.toThrow('may not have been made: the store is full');
});

test('marks gather groups for one action, and attach makes one follow another', async () => {
  const { screen, reaches } = await watching(['one', 'two', 'three', 'four']);
  await screen.press('space', 'j', 'j', 'v');
  await screen.sees('3 marked');
  await screen.press('a');
  await reaches('firing', 'acknowledged', 'acknowledged', 'acknowledged');
  await screen.lacks('marked');
  // Rows move only when the daemon's own word arrives.
  await screen.sees(/NEXT\n.* one /);
  await screen.press('g', '@thre\r');
  await screen.selects(/one .* follows #3/);
  await reaches('acknowledged', 'acknowledged', 'acknowledged', 'acknowledged');
});

test('keys typed ahead of a filter act on what it finds; a filter can be saved, and history searched', async () => {
  const { screen, reaches } = await watching(['disk db-1', 'queue', 'cert']);
  await screen.press('/DISK\rr');
  await reaches('resolved', 'firing', 'firing');
  await screen.sees('Nothing matches');
  await screen.press('h');
  await screen.selects(/resolved .* disk db-1/);
  await screen.press('f', '8', 'disks\r');
  await screen.sees('Saved "disks"');
  await screen.press('esc');
  await screen.sees('queue');
  await screen.press('/state:burning\r');
  await screen.sees('no state is called "burning"');
  await screen.press('esc', 'f1');
  await screen.sees(/DISK state:all +1 found/);
});

test('the console and the daemon agree on what a filter finds, in either direction', async () => {
  const t = await startTocsin(paging);
  await t.fire('Old disk', { labels: { env: 'prod' } });
  await t.advance('10m');
  await t.fire('Disk 100%', { severity: 'critical', labels: { env: 'prod-eu' } });
  await t.fire('queue', { message: 'two words', labels: { env: 'dev' } });
  await t.fire('gone');
  await t.recover('gone');
  await t.call('groups.acknowledge', { numbers: [3] }, 'ben');
  await t.pages();
  const all = await t.groups();
  const found = {
    '': [2, 1, 3],
    'DISK 0%': [2],
    '"two words" is:ack': [3],
    'env=~"prod.*" sev:w': [1],
    '{env!=prod, severity=critical}': [2],
    mine: [1, 3],
    'since:5m state:all source:scripts': [2, 3, 4],
    'team:db': [],
  };
  for (const [text, numbers] of Object.entries(found)) {
    const filter = parseFilter(text, 'ben', t.clock.now());
    const listed = async (more) => (await t.call('groups.list', { ...filter, ...more })).groups.map((g) => g.number);
    expect(await listed(), text).toEqual(numbers);
    expect(await listed({ backward: true }), text).toEqual(numbers.toReversed());
    expect(
      all.filter(await compileFilter(filter)).map(({ number }) => number),
      text,
    ).toEqual(numbers.toSorted());
  }
});

test('a list longer than the window pages both ways, and acts on all of it after asking', async () => {
  const t = await startTocsin();
  await Promise.all(Array.from({ length: 400 }, (_, at) => t.fire(`Flood${at}`)));
  const screen = await openConsole(t.client, { height: 60, settings: { detail: false } });
  await screen.selects('Flood');
  await screen.press('G');
  await screen.selects(/▸ +1 /);
  // Six pages of 54 rows in one read, faster than the daemon can answer.
  await screen.press('\x1b[5~'.repeat(6));
  await screen.selects(/▸ +325 /);
  await screen.press('*r');
  await screen.sees('resolve all 400 marked');
  await screen.press('y');
  await screen.sees('All quiet');
  expect(await t.groups('open')).toEqual([]);
});

test('the first screen gives a line that works, and one key sends a test alert', async () => {
  const t = await startTocsin();
  const screen = await openConsole(t.client, { width: 80, height: 24 });
  await screen.sees(`${t.url}/integrations/v1/formatted_webhook/scripts-key/`);
  await screen.press('y');
  await screen.until('the copy', () => screen.heard.clipboard);
  expect(screen.heard.clipboard).toBe((await t.call('integrations.list'))[0].example);
  await screen.press('t');
  await screen.selects(/1 +firing/);
});

test("a group's screen has its alerts and payload, and a number reaches one that is resolved", async () => {
  const { t, screen } = await watching(['disk']);
  const fields = { link_to_upstream_details: 'https://wiki.example.com/a?b=c', nested: { answer: 42 } };
  await t.fire('old', fields);
  await t.recover('old', fields);
  await screen.press(':2\r');
  await screen.sees(/Timeline[\s\S]*resolved/);
  await screen.press('o');
  await screen.sees('There is no browser here');
  expect(screen.heard.clipboard).toBe('https://wiki.example.com/a?b=c');
  await screen.press('tab');
  await screen.selects('resolved');
  await screen.press('tab');
  await screen.sees('answer: 42');
  await screen.press('u', 'esc');
  await screen.sees(/firing .* old/);
});

test('a note left with Esc is kept, and pasted text is never run as keys', async () => {
  const { t, screen } = await watching(['disk']);
  await screen.paste('rq');
  await screen.sees('Pasted text is not run as keys');
  await screen.press('nhalf a ', 'esc', 'n', ' ');
  await screen.paste('thought\r\nr');
  await screen.press('enter');
  await screen.sees('Added a note');
  expect(await t.group(1)).toMatchObject({ state: 'firing' });
  expect(await t.timeline(1)).toContain('note by owner: half a thought r');
});

test('a viewer is told why not, and is not offered the keys', async () => {
  const t = await startTocsin({ ...paging, integrations: [{ ...paging.integrations[0], chain: undefined }] });
  await t.fire('disk');
  const screen = await consoleOf(t, 'vic');
  await screen.sees(/vic [\s\S]*disk .* (nobody|no chain)/i);
  expect(screen.rows().at(-1)).not.toContain('a ack');
  await screen.press('a');
  await screen.sees('it needs the receiver role, and vic has viewer');
});

test('escalating, adding a responder and paging directly each wake whom they say', async () => {
  const steps = [...paging.chains[0].steps, { wait: '1h' }, { notify: { users: ['ada'] } }];
  const t = await startTocsin({
    ...paging,
    chains: [{ name: 'ops', steps }],
    users: [...paging.users, { name: 'cho' }, { name: 'dee' }],
  });
  await t.fire('disk');
  await t.expectPages('ada console #1');
  const screen = await openConsole(t.client);
  await screen.selects(/disk .* ben in \d+[sm]/);
  await screen.press('enter');
  await screen.sees('next: ben');
  await screen.press('e');
  await screen.sees('Next is ben');
  await t.expectPages();
  await screen.press('y');
  await screen.sees('Escalated #1');
  await t.expectPages('ben console #1');

  await screen.press('+cho\rit is the WAL\r');
  await screen.sees('Paged cho about #1');
  await t.expectPages('cho console #1');
  await screen.press('esc', 'pdee\rcall me\rw\r');
  await screen.sees(/2 +firing +warning +call me/);
  await t.expectPages('dee console #2');
});
