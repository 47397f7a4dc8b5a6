import { expect, test } from 'vitest';
import { broken } from './checker.ts';

const send = (title, to, got, more) => ({
  title,
  to,
  type: 'alert_group.firing',
  id: `${title}-${to}`,
  made: 0,
  got,
  ...more,
});

/** `a` was paged, and again after a kill at 1 s. `b` was acknowledged at 2 s, while its page was on its way. */
const sound = () => ({
  accepted: new Set(['a', 'b']),
  acked: new Map([['b', 2000]]),
  groups: [
    { title: 'a', state: 'firing' },
    { title: 'b', state: 'acknowledged' },
  ],
  sends: [
    send('a', 'channel', 10),
    send('b', 'channel', 20),
    send('a', 'person', 990),
    send('b', 'person', 2010),
    send('a', 'person', 21_000),
  ],
  recorded: new Map([
    ['a channel alert_group.firing', 15],
    ['a person alert_group.firing', 21_005],
  ]),
  faults: [{ from: 1000, to: 1100 }],
});

test('a sound history breaks no claim', () => expect(broken(sound())).toEqual({}));

test.each([
  ['alerts lost', 'an accepted alert has no group', ({ groups }) => groups.shift()],
  ['acks lost', 'a confirmed ack is gone', ({ groups }) => Object.assign(groups[1], { state: 'firing' })],
  ['pages missed', 'an announcement never came', ({ sends }) => sends.splice(1, 1)],
  [
    'pages missed',
    'a person was never paged',
    (history) => Object.assign(history, { sends: history.sends.slice(0, 2) }),
  ],
  ['groups doubled', 'an alert has two groups', ({ groups }) => groups.push({ ...groups[0] })],
  ['pages after an ack', 'a page was made after it', ({ sends }) => Object.assign(sends[3], { made: 2001 })],
  [
    'pages after an ack',
    'a page that waited was sent all the same',
    ({ sends }) => Object.assign(sends[3], { got: 21_000 }),
  ],
  ['needless repeats', 'there was no fault', ({ faults }) => faults.pop()],
  ['needless repeats', 'the fault came long after', ({ faults }) => Object.assign(faults[0], { from: 9000, to: 9100 })],
  ['needless repeats', 'the first was known to have arrived', ({ sends }) => sends.push(send('a', 'channel', 1500))],
  ['repeats under another id', 'the id changed', ({ sends }) => Object.assign(sends[4], { id: 'other' })],
])('"%s" is found when %s', (claim, _, spoil) => {
  const history = sound();
  spoil(history);
  expect(Object.keys(broken(history))).toEqual([claim]);
});
