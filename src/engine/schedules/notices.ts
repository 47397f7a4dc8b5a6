import { formatDuration, isoOrNull } from '../../contract/duration.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import { namesText } from '../../contract/text.ts';
import { tellPerson } from '../escalation/notices.ts';
import { type Change, on, type Reaction } from '../kernel.ts';
import { onCall } from './on-call.ts';
import { AHEAD } from './troubles.ts';
import { formatMoment } from './wall-clock.ts';

/** A time on the person's own clock, if they have said which that is. */
function localTo({ config }: Change, user: string, schedule: string, time: string): string {
  const zone = config.get('users', user)?.timezone ?? config.get('schedules', schedule)?.timezone ?? 'UTC';
  return `${formatMoment(Date.parse(time), zone)} (${zone})`;
}

const beforeShift = on([scheduleEvents.shiftAhead], async (change, events) => {
  for (const { schedule, user, start, end } of events.map(({ data }) => data)) {
    const until = end === null ? '' : ` and ends ${localTo(change, user, schedule, end)}`;
    tellPerson(change, user, {
      title: `You go on call for ${schedule} in ${formatDuration(Date.parse(start) - change.now)}`,
      text: `Your shift begins ${localTo(change, user, schedule, start)}${until}.`,
    });
  }
});

const atHandoff = on([scheduleEvents.handoff], async (change, events) => {
  for (const { schedule, from, to } of events.map(({ data }) => data)) {
    if (!change.config.get('schedules', schedule)?.notices?.handoff) continue;
    const who = await onCall(change);
    const leaving = from.filter((user) => !to.includes(user));
    for (const user of to.filter((each) => !from.includes(each))) {
      const end = isoOrNull(who.shiftOf(user, schedule, change.now)?.end);
      const sentences = [
        leaving.length > 0 && `You take over from ${leaving.join(', ')}.`,
        end === null ? 'Your shift has no end set.' : `Your shift ends ${localTo(change, user, schedule, end)}.`,
      ];
      tellPerson(change, user, { title: `You are on call for ${schedule}`, text: sentences.filter(Boolean).join(' ') });
    }
    const text = `On call now: ${namesText(to)}.`;
    for (const user of leaving) tellPerson(change, user, { title: `Your shift on ${schedule} is over`, text });
  }
});

const ofRequests = on([scheduleEvents.swapRequested], async (change, events) => {
  const who = await onCall(change);
  for (const { id, schedule, user, when } of events.map(({ data }) => data)) {
    const shifts = who.shifts(schedule, { start: change.now, end: change.now + AHEAD });
    const notice = {
      title: `${user} asks for cover on ${schedule}`,
      text: `${when}. To take it: tocsin swap take ${id}`,
    };
    for (const other of new Set(shifts.map((shift) => shift.user))) {
      if (other !== user) tellPerson(change, other, notice);
    }
  }
});

const ofAnswers = on([scheduleEvents.swapTaken, scheduleEvents.swapCancelled], async (change, events) => {
  for (const { type, actor, data } of events) {
    const { id, schedule, user, taker, when } = data;
    const title =
      type === scheduleEvents.swapTaken.type
        ? `${taker} covers for ${user} on ${schedule}`
        : `${actor} withdrew a swap: ${user} keeps their time on ${schedule}`;
    for (const party of [user, taker]) {
      if (party !== null && party !== actor) tellPerson(change, party, { title, text: `Swap ${id}, ${when}.` });
    }
  }
});

export const notices: Reaction[] = [beforeShift, atHandoff, ofRequests, ofAnswers];
