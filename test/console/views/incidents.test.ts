import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startActions } from '../../engine/actions/support.ts';
import { openConsole } from '../../support/terminal.ts';

test('an incident is declared from a group, worked and resolved by key', async () => {
  const t = await startActions({ services: [{ name: 'orders', team: 'db' }] });
  await t.fire('DiskFull', { severity: 'critical', message: '/var is 97% full', labels: { service: 'orders' } });
  const screen = await openConsole(t.client, { width: 110, height: 24 });
  await screen.sees('DiskFull');
  await screen.press('I');
  await screen.sees('You lead; nobody is paged');
  await screen.press('enter', 'left', 'enter', 'enter');
  await screen.sees('declared as P1 by owner');
  await screen.press('n', 'W', 'A', 'L', 'enter', 'right', 'enter');
  await screen.sees('external note by owner: WAL');
  await screen.press('esc');
  await screen.sees('LASTED');
  await screen.sees('owner linked #1');
  await screen.press('r');
  await screen.sees('1 alert group');
  await screen.press('enter', 'enter', 'right', 'enter');
  await screen.sees('p postmortem');
  await screen.press('p');
  await screen.sees('# INC-1: DiskFull');
  expect((await t.group(1)).state).toBe('resolved');
});

test('x asks for parameters and shows output as it comes; standalone actions are in the palette', async () => {
  const t = await startActions();
  const text =
    'printf "draining \\033[31m$REC_PARAM_POD\\n"; echo careful >&2; until [ -e go ]; do sleep 0.1; done; echo back up';
  const restart = {
    name: 'Restart',
    description: 'One pod at a time',
    trigger: 'alert.action_triggered',
    script: t.script('restart.sh', text),
    parameter_definitions: [
      { name: 'pod', type: 'list', options: ['web', 'api'], required: true },
      { name: 'wait', type: 'number', description: 'Seconds between pods' },
    ],
  };
  await t.define({ callable: { restart, flush: { name: 'Flush cache', http: { url: t.peer.url } } } });
  await t.fire('DiskFull');
  const screen = await openConsole(t.client, { width: 110, height: 16 });
  await screen.sees('DiskFull');
  await screen.press('x');
  await screen.sees('Actions on #1');
  await screen.press('enter');
  await screen.sees('Run Restart on #1');
  await screen.press('enter', 'enter');
  await screen.sees('pod needs a choice');
  await screen.sees('web · api');
  await screen.press('a', 'enter', 'enter');
  await screen.sees('draining api');
  expect(screen.text()).toContain('running');
  writeFileSync(join(t.folder, 'go'), '');
  await screen.sees('back up');
  await screen.sees('completed');
  await screen.press('esc', ':', ...'flush', 'enter');
  await screen.sees('Run Flush cache?');
  await screen.press('y');
  await screen.sees('completed: HTTP 200');
  await screen.press('esc', ':', ...'actions', 'enter');
  await screen.sees('ERROR');
  expect(screen.selected()).toContain('Flush cache');
});

test('the smallest screen says in a word whether an incident is open, and why it has no postmortem yet', async () => {
  const t = await startActions();
  await t.call('incidents.declare', { title: 'Slow' });
  const screen = await openConsole(t.client, { view: 'incidents', width: 40, height: 10 });
  await screen.selects(/INC-1 .* investigating +Slow/);
  await screen.press('p');
  await screen.sees('Not done: only a resolved incident');
});
