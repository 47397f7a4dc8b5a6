import { setTimeout as sleep } from 'node:timers/promises';
import type { Input } from '../../contract/operations.ts';
import type { Run, RunDetail, RunStep } from '../../contract/workflows/runs.ts';
import { limitIn, numberIn, parametersIn } from '../arguments.ts';
import { defineCommand } from '../command.ts';
import { ago, table } from '../text/table.ts';

const runNumber = (text: string | undefined): number => numberIn(text, "a run's number", 'runs list');

const said = ({ error, note, until }: RunStep): string =>
  [error ?? note, until && `until ${until}`].filter(Boolean).join(', ');
const standing = ({ at }: Run): string | null => at && [at.name, said(at)].filter(Boolean).join(': ');
const stateWord = ({ state, at, asking }: Run): string =>
  asking ? 'asking' : state === 'passed' && at ? 'stopped' : state;
const headline = (run: Run): string =>
  `Run ${run.number} of ${run.canvas}: ${stateWord(run)}${run.at ? `, at ${standing(run)}` : ''}`;

function describe(run: RunDetail): string {
  const items = table(
    run.items,
    {
      NODE: (item) => item.name,
      STATE: (item) => item.state,
      CHANNEL: (item) => item.payloads[0]?.channel,
      DETAIL: (item) => said(item) || null,
    },
    '',
  );
  const start = `started by ${run.started_by} ${ago(run.started_at)}`;
  return `${headline(run)}\n${run.title}; version ${run.version}, ${start}\n\n${items}`;
}

const list = defineCommand<{ canvas?: string; state?: Input<'runs.list'>['state'] | 'all'; limit?: string }>({
  usage: 'runs list',
  summary: 'List runs: those that wait for an approval, then the newest',
  isDefault: true,
  flags: [
    { flags: '--canvas <name>', help: 'of this workflow' },
    {
      flags: '--state <state>',
      help: 'asking waits for an approval; stopped passed, by a failure that leads nowhere',
      choices: ['asking', 'running', 'passed', 'stopped', 'failed', 'cancelled', 'all'],
    },
    { flags: '--limit <count>', help: '50 unless given; at most 1000' },
  ],
  async run({ flags: { canvas, state, limit = '50' }, client, show }) {
    const runs = await (await client()).call('runs.list', {
      canvas,
      state: state === 'all' ? undefined : state,
      limit: limitIn(limit),
    });
    show(runs, () =>
      table(
        runs,
        {
          RUN: (run) => run.number,
          STATE: stateWord,
          WORKFLOW: (run) => run.canvas,
          TITLE: (run) => run.title,
          STARTED: (run) => ago(run.started_at),
          AT: standing,
        },
        'No runs.',
      ),
    );
  },
});

const showOne = defineCommand({
  usage: 'runs show <number>',
  summary: 'Show each item of a run; --json adds their payloads',
  async run({ args: [number], client, show }) {
    const run = await (await client()).call('runs.show', { number: runNumber(number) });
    show(run, () => describe(run));
  },
});

const node = { flags: '--node <name>', help: 'which node, when several could be meant' };

const start = defineCommand<{ node?: string; template?: string; wait?: boolean }>({
  usage: 'runs start <workflow> [parameters...]',
  summary: 'Start a run by hand, with parameters as name=value',
  flags: [
    node,
    { flags: '--template <name>', help: "which of the trigger's templates; its first unless given" },
    { flags: '--wait', help: 'wait for its end, and exit 1 if it failed, was cancelled or stopped short' },
  ],
  async run({ args: [canvas = '', ...pairs], flags: { node: at, template, wait }, client, show }) {
    const parameters = parametersIn(pairs);
    const daemon = await client();
    const started = await daemon.call('runs.start', {
      canvas,
      node: at,
      template,
      parameters,
    });
    if (!wait) return show(started, () => `Started run ${started.number} of ${started.canvas}.`);
    for (let pause = 50; ; pause = Math.min(2000, pause * 2)) {
      await sleep(pause);
      const run = await daemon.call('runs.show', { number: started.number });
      if (run.state === 'running') continue;
      show(run, () => describe(run));
      return stateWord(run) === 'passed' ? 0 : 1;
    }
  },
});

const approve = defineCommand<{ node?: string; note?: string }>({
  usage: 'runs approve <number>',
  summary: 'Approve what a run waits for',
  flags: [node, { flags: '-m, --note <text>', help: 'kept with the answer' }],
  async run({ args: [number], flags: { node: at, note }, client, show }) {
    const run = await (await client()).call('runs.approve', { number: runNumber(number), node: at, comment: note });
    show(run, () => `Approved. ${headline(run)}`);
  },
});

const reject = defineCommand<{ node?: string; note: string }>({
  usage: 'runs reject <number>',
  summary: 'Reject what a run waits for',
  flags: [node, { flags: '-m, --note <text>', help: 'kept with the answer', required: true }],
  async run({ args: [number], flags: { node: at, note }, client, show }) {
    const run = await (await client()).call('runs.reject', { number: runNumber(number), node: at, reason: note });
    show(run, () => `Rejected. ${headline(run)}`);
  },
});

const push = defineCommand<{ node?: string }>({
  usage: 'runs push <number>',
  summary: 'Push a run through a wait or a time gate',
  flags: [node],
  async run({ args: [number], flags, client, show }) {
    const run = await (await client()).call('runs.push', { number: runNumber(number), node: flags.node });
    show(run, () => `Pushed through. ${headline(run)}`);
  },
});

const cancel = defineCommand({
  usage: 'runs cancel <number>',
  summary: 'Cancel a run, and all that it has queued',
  async run({ args: [number], client, show }) {
    const run = await (await client()).call('runs.cancel', { number: runNumber(number) });
    show(run, () => headline(run));
  },
});

export const commands = [list, showOne, start, approve, reject, push, cancel];
