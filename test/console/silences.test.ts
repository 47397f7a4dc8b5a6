import { expect, test } from 'vitest';
import { startPrometheusIntegration as start } from '../support/prometheus.ts';
import { openConsole } from '../support/terminal.ts';

test('"silence all like this" counts what it would match as labels are taken away, then mutes it', async () => {
  const t = await start({ group_by: ['...'] });
  await t.raise({ host: 'a' }, { host: 'b' });
  await t.expectPages('ada console #1', 'ada console #2');
  const screen = await openConsole(t.client, { width: 120, height: 30 });
  await screen.sees('DiskFull (b)');
  await screen.press('M');
  await screen.sees('alertname="DiskFull", host="b"');
  await screen.sees('Matches 1 firing alert, all of 1 group');
  await screen.press(...Array(', host="b"'.length).fill('backspace'));
  await screen.sees('Matches 2 firing alerts, all of 2 groups');
  await screen.press('up', 'enter');
  await screen.sees('Added silence');
  await screen.sees(/silenced .*DiskFull \(a\).* in [12]h/);
  expect(await t.call('silences.list')).toMatchObject([{ match: 'alertname="DiskFull"', integration: 'prom' }]);
});

test('the silences view shows what each mutes, and ends silences and modes', async () => {
  const t = await start();
  await t.mute('host="a"', { for: '3h', comment: 'new disk' });
  await t.raise({ host: 'a' });
  await t.call('maintenance.start', { integration: 'scripts', mode: 'debug', for: '1h' });
  const screen = await openConsole(t.client, { view: 'silences', width: 110, height: 26 });
  await screen.sees(/debug +new groups of scripts/);
  await screen.sees(/active +host="a" +all +1 +ben +ends in [23]h/);
  await screen.press('g', 'x');
  await screen.sees('Page for what still fires');
  await screen.press('enter');
  await screen.lacks('new groups of scripts');
  await screen.sees('ben: new disk');
  await screen.sees('#1 DiskFull  1 of 1');
  await screen.press('x');
  await screen.sees('1 group may page at once');
  await screen.press('y');
  await screen.sees('Nothing is silenced');
  await t.expectPages('ada console #1');
  await screen.press('h');
  await screen.sees(/expired +host="a"/);
});

test('silences are filtered as other lists are, and say to the minute when they end', async () => {
  const t = await start();
  await t.mute('host="a"', { for: '90m', comment: 'new disk' });
  await t.mute('host="b"', { for: '3h' });
  await t.raise({ host: 'a' });
  const screen = await openConsole(t.client, { view: 'silences', width: 80, height: 24 });
  await screen.sees('host="b"');
  await screen.press('/', ...'disk', 'enter');
  await screen.lacks('host="b"');
  await screen.sees(/host="a".* ends in 1h (29|30)m/);
  await screen.press('1');
  await screen.sees(/silenced .* wakes in 1h (29|30)m/);
});

test('a silence that has just been added is the selected one', async () => {
  const t = await start();
  await t.mute('host="a"', { for: '3h' });
  const screen = await openConsole(t.client, { view: 'silences', width: 110, height: 26 });
  await screen.selects('host="a"');
  await screen.press('c');
  await screen.sees('New silence like');
  await screen.press(...', disk="sda"');
  await screen.sees('host="a", disk="sda"');
  await screen.press('up', 'enter');
  await screen.selects('disk="sda"');
});
