// Each event holds the inputs of its decision that the config does not, so that it can be explained and replayed.
import { z } from 'zod';
import { formatDuration, SECOND } from '../duration.ts';
import { eventType } from '../events.ts';
import { severity, time } from '../fields.ts';
import { reason } from '../schedules/shifts.ts';
import { target, targetText } from '../targets.ts';
import { counted } from '../text.ts';

const step = z.number().describe('Counted from 1');
const chain = z.string().nullable().describe('Null when the group was aimed straight at people');
const skipped = z.array(z.object({ name: z.string(), why: z.string() }));
export type Skipped = z.infer<typeof skipped>[number];

const selection = z.object({
  kind: z.enum(['users', 'team', 'schedule', 'next_in_schedule', 'round_robin']),
  name: z.string().nullable().describe('Of the team or schedule'),
  people: z.array(reason.partial({ why: true, sources: true })),
  skipped: skipped.describe('Those who were named but cannot be paged'),
  turn: z.number().optional().describe('Whose turn it was in a round robin, counted from 0'),
});
/** The people that one step came to, and why those. */
export type Selection = z.infer<typeof selection>;

/** `ada, ben and 40 more` */
export function someOf(names: readonly string[], most = 10): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

function selectionText({ kind, name, people, skipped }: Selection, important: boolean): string {
  const left = someOf(skipped.map((each) => `${each.name} ${each.why}`));
  if (people.length === 0) {
    const empty = {
      users: 'it names nobody',
      round_robin: 'it names nobody',
      team: `team ${name} has no members`,
      schedule: `nobody is on call for ${name}`,
      next_in_schedule: `nobody is next in ${name}`,
    };
    return `reached NOBODY: ${left || empty[kind]}`;
  }
  const names = someOf(people.map(({ user, why }) => (why ? `${user} (${why})` : user)));
  const lead = { team: `team ${name}: `, next_in_schedule: 'next in turn: ', round_robin: 'in turn: ' };
  const whom = `${lead[kind as keyof typeof lead] ?? ''}${names}`;
  return `pages ${whom}${important ? ', important' : ''}${left && `; ${left}`}`;
}

/** A step and a change of state this near in time could come in either order, so the log says which came first. */
export const CLOSE_CALL = SECOND / 2;

export const escalationEvents = {
  started: eventType(
    'escalation.started',
    { chain, config: z.number().describe('The config version whose steps it keeps') },
    (data) => (data.chain ? `chain ${data.chain} starts from the top` : 'paging starts'),
  ),
  noChain: eventType(
    'escalation.no_chain',
    { chain: chain.describe('The chain that it had, if that was deleted') },
    (data) => `NOBODY IS PAGED: ${data.chain ? `chain ${data.chain} no longer exists` : 'its route has no chain'}`,
  ),
  notified: eventType(
    'escalation.notified',
    { step, important: z.boolean(), ...selection.shape },
    (data) => `step ${data.step} ${selectionText(data, data.important)}`,
  ),
  responders: eventType(
    'escalation.responders',
    { target, note: z.string().optional(), ...selection.shape },
    (data, actor) =>
      `${actor} asks for ${targetText(data.target)}${data.note ? ` (${data.note})` : ''}, which ${selectionText(
        data,
        Boolean(data.target.important),
      )}`,
  ),
  rules: eventType(
    'escalation.rules',
    {
      user: z.string(),
      list: z.enum(['default', 'important', 'none']).describe('`none`: they have no rules, so every channel is used'),
      at_console: z.boolean(),
      sent: z.array(z.object({ channel: z.string(), destination: z.string(), delivery: z.number() })),
      skipped,
      wait: z.number().nullable().describe('Until their next rule'),
    },
    ({ user, sent, skipped }) =>
      [
        sent.length > 0 ? `paging ${user} by ${sent.map(({ channel }) => channel).join(', ')}` : `for ${user}`,
        skipped.length > 0 && `skipped ${skipped.map(({ name, why }) => `${name} (${why})`).join(', ')}`,
      ]
        .filter(Boolean)
        .join(sent.length > 0 ? '; ' : ', '),
  ),
  belowSeverity: eventType(
    'escalation.below_severity',
    { step, destination: z.string(), severity, min_severity: severity },
    (data) => `step ${data.step} leaves out ${data.destination}: ${data.severity} is below ${data.min_severity}`,
  ),
  waitSkipped: eventType(
    'escalation.wait_skipped',
    { step },
    (data) => `step ${data.step} does not wait, since nobody was paged`,
  ),
  paused: eventType(
    'escalation.paused',
    { step, why: z.string(), wait: z.number().nullable(), until: time.nullable() },
    ({ step, why, wait }) => `step ${step} waits${wait === null ? '' : ` ${formatDuration(wait)}`}: ${why}`,
  ),
  passed: eventType('escalation.passed', { step, why: z.string() }, (data) => `step ${data.step} goes on: ${data.why}`),
  repeated: eventType(
    'escalation.repeated',
    { step, from: step, repeat: z.number(), times: z.number() },
    (data) => `repeat ${data.repeat} of ${data.times}, from step ${data.from}`,
  ),
  overtaken: eventType(
    'escalation.overtaken',
    { late: z.number().describe('Milliseconds since the step fell due; below 0 if it was just about to') },
    ({ late }) =>
      late < SECOND
        ? 'a step was just falling due, and did not run'
        : `a step due ${formatDuration(late)} before had not yet run`,
  ),
  hurried: eventType('escalation.hurried', {}, (_, actor) => `escalated by ${actor}`),
  fellBack: eventType(
    'escalation.fell_back',
    { from: z.string(), to: z.string(), why: z.string() },
    ({ from, to, why }) => `falling back from ${from} to ${to}: ${why}`,
  ),
  takenElsewhere: eventType(
    'escalation.taken_elsewhere',
    { from: z.string(), to: z.string() },
    ({ from, to }) => `acknowledged in ${from}, so ${to} is not needed`,
  ),
  ended: eventType(
    'escalation.ended',
    { chain },
    (data) => `${data.chain ? `chain ${data.chain}` : 'paging'} has ended, and nobody has acknowledged`,
  ),
  reachedNobody: eventType(
    'escalation.reached_nobody',
    { chain, last_resort: z.string().nullable(), waiting: z.number().describe('Messages still being tried') },
    ({ chain, last_resort, waiting }) =>
      `REACHED NOBODY: ${chain ? `chain ${chain}` : 'paging'} ended with no message delivered${
        waiting > 0 ? ` (${counted(waiting, 'message')} still being tried)` : ''
      }; ${last_resort ? `sending to the last resort, ${last_resort}` : 'no last resort takes it (settings.last_resort)'}`,
  ),
};

export const turnAdvanced = eventType(
  'chain.advanced',
  { chain: z.string(), step, passed: z.string(), next: z.string(), turn: z.number() },
  (data, actor) => `${actor} moved the round robin of ${data.chain} past ${data.passed}; ${data.next} is next`,
);

export const noticeGiven = eventType(
  'notice.given',
  { user: z.string(), title: z.string(), text: z.string(), channels: z.array(z.string()) },
  ({ user, title, channels }) => `told ${user} by ${['console', ...channels].join(', ')}: ${title}`,
);
