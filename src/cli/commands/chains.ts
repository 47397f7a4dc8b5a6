import { formatDuration } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { ChainOnCall } from '../../contract/escalation/index.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { groupNumber } from '../arguments.ts';
import { defineCommand } from '../command.ts';
import { moment, zonesOf } from '../text/schedules.ts';
import { table } from '../text/table.ts';

const list = defineCommand({
  usage: 'chains list',
  summary: 'List escalation chains, and who each would page at once',
  isDefault: true,
  async run({ client, show }) {
    const chains = await (await client()).call('chains.list', {});
    show(chains, () =>
      table(
        chains,
        {
          NAME: (chain) => chain.name,
          STEPS: (chain) => chain.steps.length,
          'PAGES FIRST': (chain) => chain.first.join(', ') || null,
          'USED BY': (chain) => chain.integrations.join(', ') || null,
        },
        'No chains; add one with `tocsin apply`.',
      ),
    );
  },
});

const showChain = defineCommand({
  usage: 'chains show <name>',
  summary: "Show a chain's steps in words",
  async run({ args: [name = ''], client, show }) {
    const chains = await (await client()).call('chains.list', {});
    const chain = chains.find((each) => each.name === name);
    const names = chains.map((each) => each.name);
    if (!chain) throw new Refusal('not_found', `There is no chain "${name}"${didYouMean(name, names)}.`);
    const steps = chain.steps.map((text, index) => ({ text, number: index + 1 }));
    show(chain, () => table(steps, { STEP: (step) => step.number, DOES: (step) => step.text }, 'It has no steps.'));
  },
});

const TENSES = { previous: 'WAS', current: 'IS', next: 'WILL BE' } as const;

function onCallRows(
  tense: string,
  { users, shifts }: ChainOnCall,
  zoneOf: (schedule: string) => string,
): Record<string, string | number | null>[] {
  if (users.length === 0) return [{ tense, name: 'nobody', step: null, start: null, end: null, why: null }];
  return users.map((user) => {
    const { schedule = '', start, end } = shifts.find((shift) => shift.users.includes(user.name)) ?? {};
    const zone = zoneOf(schedule);
    const shown = (time?: string | null): string | null => (time ? `${moment(time, zone)} ${zone}` : null);
    return { tense, ...user, start: shown(start), end: shown(end) };
  });
}

const oncall = defineCommand<{ at?: string }>({
  usage: 'chains oncall <name>',
  summary: 'Say who was, is and will be on call for a chain',
  flags: [{ flags: '--at <time>', help: 'such as 2026-01-05T09:00:00Z; now unless given' }],
  async run({ args: [chain = ''], flags: { at }, client, show }) {
    const daemon = await client();
    const ask = (when: keyof typeof TENSES): Promise<ChainOnCall> => daemon.call('chains.oncall', { chain, when, at });
    const answers = { previous: await ask('previous'), current: await ask('current'), next: await ask('next') };
    const zoneOf = await zonesOf(daemon);
    const rows = (['previous', 'current', 'next'] as const).flatMap((when) =>
      when === 'current' || answers[when].users.length > 0
        ? onCallRows(TENSES[when].toLowerCase(), answers[when], zoneOf)
        : [],
    );
    show(answers, () =>
      table(
        rows,
        {
          WHEN: (row) => row.tense,
          WHO: (row) => row.name,
          STEP: (row) => row.step,
          FROM: (row) => row.start,
          UNTIL: (row) => row.end,
          WHY: (row) => row.why,
        },
        '',
      ),
    );
  },
});

const advance = defineCommand<{ step?: string }>({
  usage: 'chains advance <name>',
  summary: 'Pass over the person whose turn it is in a round robin',
  flags: [{ flags: '--step <number>', help: "the chain's first round robin unless given" }],
  async run({ args: [chain = ''], flags: { step }, client, show }) {
    if (step !== undefined && !/^[1-9]\d{0,2}$/.test(step)) {
      throw new Refusal('invalid', `"${step}" is not a step's number; \`tocsin chains show ${chain}\` lists them.`);
    }
    const moved = await (await client()).call('chains.advance', { chain, step: step ? Number(step) : undefined });
    show(moved, () => `Passed over ${moved.passed} at step ${moved.step}; ${moved.next} is next.`);
  },
});

const forecast = defineCommand({
  usage: 'chains forecast <number>',
  summary: 'Say who will be paged for an alert group, and when, if nobody acts',
  async run({ args: [number], client, show }) {
    const prospects = await (await client()).call('groups.forecast', { number: groupNumber(number), limit: 100 });
    show(prospects, () =>
      table(
        prospects,
        {
          IN: ({ at }) => formatDuration(Date.parse(at) - Date.now()),
          NEXT: ({ text }) => text,
          HOW: ({ pages }) =>
            pages.map(({ user, channel, destination }) => (user ? `${user} by ${channel}` : destination)).join(', ') ||
            null,
        },
        'Nothing more is due for it.',
      ),
    );
  },
});

export const commands = [list, showChain, oncall, advance, forecast];
