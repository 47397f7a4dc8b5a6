import { DAY } from '../../src/contract/duration.ts';
import { readCalendar } from '../../src/engine/schedules/ical/read.ts';
import { resolve } from '../../src/engine/schedules/resolver.ts';
import { calendarText, rosterOf, utc, vevent } from '../engine/schedules/plans.ts';
import { median, report, timed } from './measure.ts';

const rotate = ['ada', 'ben', 'cho', 'dev'];
const now = utc('2026-01-15');

const fiveLayers = (year) =>
  rosterOf({
    timezone: 'Europe/Berlin',
    layers: [
      { rotate, every: '1mo', start: `${year}-01-01T09:00` },
      { rotate, every: '1w', start: `${year}-01-05T09:00`, only: ['fri 17:00-mon 09:00'] },
      { rotate, every: '1d', start: `${year}-01-05T09:00`, only: ['mon-fri 09:00-17:00'] },
      { rotate, every: '4h', start: `${year}-01-05T00:00`, only: ['mon-thu 22:00-06:00'], timezone: 'Asia/Seoul' },
      { rotate, every: '1w', start: `${year}-01-05T12:00`, duration: '2h', by_day: ['tue', 'thu'] },
    ],
  });

/** Milliseconds a call for each piece of work. They take turns, so that a busy moment slows them alike. */
async function compare(calls, ...works) {
  const times = works.map(() => []);
  for (let round = 0; round < 21; round++) {
    for (const [index, work] of works.entries()) {
      const time = await timed(1, () => {
        for (let call = 0; call < calls; call++) work(call);
      });
      times[index].push(time / calls);
    }
  }
  return times.map(median);
}

const [fresh, old] = [fiveLayers(2026), fiveLayers(2016)];
const days = (count) => () => resolve(fresh, 'main', { start: now, end: now + count * DAY });
const [month, year] = await compare(20, days(30), days(365));
report('Five layers, a month', month, 'ms');
report('Five layers, a year', year, 'ms');
report('A year against a month', year / month, 'times', { atMost: 15 });

const instant = (roster) => (call) => resolve(roster, 'main', { start: now + call * 1e6, end: now + call * 1e6 + 1 });
const [newInstant, oldInstant] = await compare(1000, instant(fresh), instant(old));
report('Five layers, one instant', newInstant * 1000, 'µs');
report('The same, begun ten years ago, against new', oldInstant / newInstant, 'times', { atMost: 1.25 });

const calendar = (begun) => {
  const start = `DTSTART;TZID=Europe/Berlin:${begun}0105T090000`;
  const text = calendarText(vevent(1, 'ada', start, 'DURATION:P1D', 'RRULE:FREQ=DAILY'));
  return () => readCalendar(text, 'UTC').events({ start: now + 100 * DAY, end: now + 101 * DAY });
};
const [newRule, oldRule] = await compare(10, calendar(2026), calendar(2016));
report('A daily iCalendar rule, begun ten years ago, against new', oldRule / newRule, 'times', { atMost: 1.25 });
