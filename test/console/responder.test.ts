import { test } from 'vitest';
import { startTocsin } from '../support/tocsin.ts';
import { consoleOf, paging } from './night.ts';

test('a responder is rung for a group that someone has, until they answer', async () => {
  const t = await startTocsin(paging);
  const ben = await consoleOf(t, 'ben');
  await ben.sees(/ben +● live/);
  await t.fire('disk full');
  await t.call('groups.acknowledge', { numbers: [1] }, 'ada');
  await t.call('groups.add_responders', { number: 1, to: [{ kind: 'user', name: 'ben' }] }, 'ada');
  await t.expectPages('ada console #1', 'ben console #1');
  await ben.sees('PAGE #1 disk full');
  await t.call('groups.acknowledge', { numbers: [1] }, 'ben');
  await ben.lacks('PAGE');
});
