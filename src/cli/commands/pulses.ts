import { formatDuration } from '../../contract/duration.ts';
import type { Input } from '../../contract/operations.ts';
import { PULSE_KINDS, PULSE_STATUSES, type Pulse, type PulseDetail, type WhichPulse } from '../../contract/pulses.ts';
import { paragraphs, plainLine, shorten } from '../../contract/text.ts';
import { type Command, type Context, defineCommand } from '../command.ts';
import { ago, factLines, table } from '../text/table.ts';

const BARS = '▁▂▃▄▅▆▇█';
const STEPS_LISTED = 24;
const integrationFlag = { flags: '--integration <name>', help: 'only in this integration' };

function strip({ history: { counts, down } }: Pulse): string {
  const most = Math.max(...counts);
  const bar = (count: number): string => BARS[Math.ceil((count / most) * BARS.length) - 1] ?? '·';
  return counts.map((count, index) => (down[index] ? '×' : bar(count))).join('');
}

function overdue({ overdue_at, down_since }: Pulse): string | null {
  if (down_since) return ago(down_since);
  return overdue_at && `in ${formatDuration(Date.parse(overdue_at) - Date.now())}`;
}

const source = ({ integration, service, environment }: Pulse): string =>
  [integration, service, environment].filter(Boolean).join('/');

function page(pulse: PulseDetail): string {
  const { recent, outages } = pulse;
  const facts = {
    source: source(pulse),
    cadence: pulse.cadence,
    'last seen': `${ago(pulse.last_seen_at)} (${pulse.count} in all)`,
    overdue: overdue(pulse),
    history: `${strip(pulse)}  ${formatDuration(pulse.history.step_ms)} a step`,
    address: pulse.url,
    id: pulse.id,
  };
  const pings = table(
    recent,
    {
      WHEN: (ping) => ago(ping.at),
      PING: (ping) => ping.kind,
      EXIT: (ping) => ping.exit_code,
      TOOK: (ping) => (ping.duration_ms === null ? null : formatDuration(ping.duration_ms)),
      'LAST LINE': (ping) => shorten(plainLine(ping.body.trim().split('\n').at(-1) ?? ''), 80),
    },
    '',
  );
  const downs = table(
    outages.slice(0, 10),
    {
      DOWN: (one) => ago(one.started_at),
      FOR: (one) => one.resolved_at && formatDuration(Date.parse(one.resolved_at) - Date.parse(one.started_at)),
      WHY: (one) => one.reason,
    },
    '',
  );
  const lines = factLines(facts, 10).map((line) => `  ${line}`);
  const head = [`${pulse.name} ${pulse.reason ?? `is ${pulse.status}`}`, ...lines].join('\n');
  return paragraphs(head, pings, downs);
}

const list = defineCommand<Input<'pulses.list'>>({
  usage: 'pulses list',
  summary: 'List business events, checks and heartbeats, those in trouble first',
  isDefault: true,
  flags: [
    integrationFlag,
    { flags: '--kind <kind>', help: 'only this kind', choices: PULSE_KINDS },
    { flags: '--status <status>', help: 'only with this status', choices: PULSE_STATUSES },
  ],
  async run({ flags: { integration, kind, status }, client, show }) {
    const pulses = await (await client()).call('pulses.list', { integration, kind, status });
    show(pulses, () =>
      table(
        pulses,
        {
          STATUS: (pulse) => pulse.status,
          NAME: (pulse) => pulse.name,
          SOURCE: source,
          CADENCE: (pulse) => pulse.cadence,
          'LAST SEEN': (pulse) => ago(pulse.last_seen_at),
          OVERDUE: overdue,
          HISTORY: (pulse) => strip(pulse).slice(-STEPS_LISTED),
        },
        (integration ?? kind ?? status)
          ? 'No pulse matches.'
          : 'No pulses; send events to a heron integration, or declare checks in a healthchecks one.',
      ),
    );
  },
});

function onOne(
  word: string,
  summary: string,
  run: (which: WhichPulse, context: Context<object>) => Promise<void>,
): Command {
  return defineCommand<Omit<WhichPulse, 'name'>>({
    usage: `pulses ${word} <name>`,
    summary,
    flags: [
      integrationFlag,
      { flags: '--service <name>', help: 'only of this service' },
      { flags: '--environment <name>', help: 'only in this environment' },
    ],
    run(context) {
      const { integration, service, environment } = context.flags;
      return run({ name: context.args[0] ?? '', integration, service, environment }, context);
    },
  });
}

export const commands = [
  list,
  onOne('show', 'Show a pulse with its latest pings and its outages', async (which, { client, show }) => {
    const pulse = await (await client()).call('pulses.show', which);
    show(pulse, () => page(pulse));
  }),
  onOne('pause', 'Stop watching a pulse until it is next heard from', async (which, { client, show }) => {
    const pulse = await (await client()).call('pulses.pause', which);
    show(pulse, () => `Paused ${pulse.name} until it is next heard from.`);
  }),
  onOne('forget', 'Forget a pulse that is gone, or have its cadence learned anew', async (which, { client, show }) => {
    const pulse = await (await client()).call('pulses.forget', which);
    show(pulse, () => `Forgot ${pulse.name}.`);
  }),
];
