import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CalendarError } from '../../../src/engine/schedules/ical/components.ts';
import { readCalendar } from '../../../src/engine/schedules/ical/read.ts';
import { writeCalendar } from '../../../src/engine/schedules/ical/write.ts';
import { resolve } from '../../../src/engine/schedules/resolver.ts';
import { calendarText, lines, minute, outlookZone, range, rosterOf, shiftsOf, vevent } from './plans.ts';

const year = range('2024-01-01', '2025-01-01');
const events = (text, zone = 'UTC', within = year) =>
  readCalendar(text, zone)
    .events(within)
    .map(({ summary, start, end }) => `${summary} ${minute(start).slice(5)} ${minute(end).slice(5)}`);
const berlin = (from, to) => [`DTSTART;TZID=Europe/Berlin:${from}00`, `DTEND;TZID=Europe/Berlin:${to}00`];

describe('reading', () => {
  test("an all-day event fills that day in the calendar's zone, or else the schedule's", () => {
    const event = vevent(1, 'ada', 'DTSTART;VALUE=DATE:20240418', 'DTEND;VALUE=DATE:20240419');
    expect(events(calendarText('X-WR-TIMEZONE:Asia/Taipei', event))).toEqual(['ada 04-17T16:00 04-18T16:00']);
    expect(events(calendarText(event), 'Europe/Berlin')).toEqual(['ada 04-17T22:00 04-18T22:00']);
  });

  test('a night shift keeps both its ends when the clock changes, and UNTIL includes its own instant', () => {
    const rule = 'RRULE:FREQ=DAILY;UNTIL=20240331T180000Z';
    expect(events(calendarText(vevent(1, 'ada', ...berlin('20240329T2000', '20240330T0800'), rule)))).toEqual([
      'ada 03-29T19:00 03-30T07:00',
      'ada 03-30T19:00 03-31T06:00',
      'ada 03-31T18:00 04-01T06:00',
    ]);
  });

  test('a shift that starts in the skipped hour still happens', () => {
    const event = vevent(1, 'ada', ...berlin('20240330T0230', '20240330T0800'), 'RRULE:FREQ=DAILY;COUNT=2');
    expect(events(calendarText(event))[1]).toBe('ada 03-31T01:30 03-31T06:00');
  });

  test('occurrences are left out, added, moved in from elsewhere and cancelled', () => {
    const text = calendarText(
      vevent(1, 'ben', 'RECURRENCE-ID:20250106T080000Z', ...berlin('20241231T0900', '20241231T1000')),
      vevent(1, 'ada', 'RECURRENCE-ID;TZID=Europe/Berlin:20241223T090000', 'STATUS:CANCELLED'),
      vevent(
        1,
        'ada',
        ...berlin('20241202T0900', '20241202T1700'),
        'RRULE:FREQ=WEEKLY',
        'EXDATE:20241209T080000Z,20241216T080000Z',
        'EXDATE;VALUE=DATE:20241230',
        'RDATE;VALUE=PERIOD:20241204T120000Z/PT1H',
      ),
    );
    expect(events(text, 'UTC', range('2024-12-01', '2025-01-08'))).toEqual([
      'ada 12-02T08:00 12-02T16:00',
      'ada 12-04T12:00 12-04T13:00',
      'ben 12-31T08:00 12-31T09:00',
    ]);
  });

  test.each([
    ['W. Europe Standard Time', []],
    ['/mozilla.org/20050126_1/Europe/Berlin', []],
    ['Customized Time Zone', outlookZone('Customized Time Zone')],
    ['"(UTC+01:00) Amsterdam, Berlin"', outlookZone('(UTC+01:00) Amsterdam\\, Berlin')],
  ])('the zone %s', (tzid, definition) => {
    const event = vevent(1, 'ada', `DTSTART;TZID=${tzid}:20240330T090000`, 'DURATION:PT1H', 'RRULE:FREQ=DAILY;COUNT=2');
    expect(events(calendarText(definition, event))).toEqual([
      'ada 03-30T08:00 03-30T09:00',
      'ada 03-31T07:00 03-31T08:00',
    ]);
  });

  test('Outlook replaces an all-day occurrence by naming its midnight', () => {
    const text = calendarText(
      vevent(1, 'ada', 'DTSTART;VALUE=DATE:20240401', 'RRULE:FREQ=DAILY;COUNT=2'),
      vevent(1, 'ben', 'RECURRENCE-ID;TZID=Pacific Standard Time:20240402T000000', 'DTSTART;VALUE=DATE:20240402'),
    );
    expect(events(text)).toEqual(['ada 04-01T00:00 04-02T00:00', 'ben 04-02T00:00 04-03T00:00']);
  });

  test('folded lines, escapes, lower case and bare line feeds read alike', () => {
    const text = calendarText('begin:vevent', 'summary;LANGUAGE=en:ada\\,', '  ben', 'dtstart:20240101', 'end:vevent');
    expect(events(text.replaceAll('\r\n', '\n'))).toEqual(['ada, ben 01-01T00:00 01-02T00:00']);
  });

  const good = berlin('20240101T0900', '20240101T1700');
  test.each([
    ['', 'line 1: the file is empty'],
    ['<!DOCTYPE html>\n<html>', 'line 1: expected BEGIN:VCALENDAR; this looks like a web page'],
    [calendarText(vevent(1, 'ada', ...good)).slice(0, -27), 'line 7: the calendar is cut short'],
    [calendarText('Internal Server Error'), 'line 3: expected NAME:value'],
    [calendarText(vevent(1, 'ada')), 'line 3: this VEVENT has no DTSTART'],
    [calendarText(vevent(1, 'ada', 'DTSTART:20241301T090000')), 'line 6: DTSTART is not a date'],
    [calendarText(vevent(1, 'ada', 'DTSTART;TZID=Mars:20240101T090000')), 'line 6: the time zone "Mars"'],
    [calendarText(vevent(1, 'ada', ...berlin('20240102T0900', '20240101T0900'))), 'line 7: the event ends before'],
    [calendarText(vevent(1, 'ada', ...good, 'RRULE:FREQ=SECONDLY')), 'line 8: RRULE needs a FREQ'],
    [calendarText(vevent(1, 'ada', ...good, 'RRULE:FREQ=DAILY;INTERVAL=0')), 'line 8: RRULE cannot be followed'],
  ])('a bad calendar names its line (%#)', (text, message) => expect(() => events(text)).toThrow(message));

  test('a calendar with too many shifts is refused', () => {
    const hourly = Array.from({ length: 40 }, (_, uid) => vevent(uid, 'ada', ...good, 'RRULE:FREQ=HOURLY'));
    expect(() => events(calendarText(...hourly), 'UTC', range('2024-06-01', '2024-06-02'))).toThrow('in eight weeks');
  });

  test('damage anywhere gives events or an error with a line, never a crash', () => {
    const text = calendarText(
      vevent(1, 'ada', ...good, 'RRULE:FREQ=WEEKLY;BYDAY=MO,FR;INTERVAL=2', 'EXDATE;TZID="UTC":20240105T080000'),
    );
    const damage = fc.string({ unit: fc.constantFrom(...'0919:;=,"\\\n TZ-'), maxLength: 3 });
    fc.assert(
      fc.property(fc.nat(text.length), fc.nat(3), damage, (at, cut, added) => {
        try {
          events(text.slice(0, at) + added + text.slice(at + cut), 'UTC', range('2024-01-01', '2024-01-10'));
        } catch (error) {
          expect(error).toBeInstanceOf(CalendarError);
        }
      }),
      { seed: 5, numRuns: 400 },
    );
  });
});

describe('who an event names', () => {
  const day = ['2024-01-01', '2024-01-02'];
  const plan = (...list) => ({
    calendar: { file: '/rota.ics' },
    made: { calendars: { calendar: readCalendar(calendarText(...list), 'UTC') } },
  });
  const allDay = (uid, summary, ...more) => vevent(uid, summary, 'DTSTART;VALUE=DATE:20240101', ...more);

  test.each([
    [['ADA@example.com'], ['ada'], []],
    [['Night shift', 'DESCRIPTION: ben '], ['ben'], []],
    [['Night shift', 'ATTENDEE;CN="Cho: SRE":mailto:cho@example.com'], ['cho'], []],
    [['On call: @ada & Ben'], ['ada', 'ben'], []],
    [['ada\\, bne'], ['ada'], ['bne']],
    [['ada on holiday\u001b[2J'], [], ['ada on holiday']],
  ])('%j', (event, users, unknown) => {
    const resolved = resolve(rosterOf(plan(allDay(1, ...event))), 'main', range(...day));
    expect(resolved.periods.flatMap((period) => period.holders.map((holder) => holder.user))).toEqual(users);
    expect(resolved.unknown.map(({ name }) => name)).toEqual(unknown);
  });

  test('a higher level wins, unless it names nobody', () => {
    const levels = plan(allDay(1, 'ada'), allDay(2, '[L1] ben'), allDay(3, '[L2] nobody'));
    expect(lines(levels, ...day)).toEqual(['ben 01-01T00:00 01-02T00:00']);
  });
});

test('a written feed reads back as the same shifts', () => {
  const layers = [{ rotate: ['ada', 'ben'], every: '1w', start: '2024-01-01T09:00' }];
  const shifts = shiftsOf({ timezone: 'Europe/Berlin', layers }, '2024-03-01', '2024-05-01');
  const title = (user) => `${user}; on call, ${'当番'.repeat(40)}`;
  const feed = shifts.map((shift) => ({ ...shift, schedule: 'main', title: title(shift.user) }));
  const text = writeCalendar('main', feed, year.start);
  expect(readCalendar(text, 'Asia/Seoul').events(year)).toMatchObject(
    shifts.map(({ user, start, end }) => ({ summary: title(user), start, end })),
  );
});
