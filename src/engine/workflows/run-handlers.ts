import { messageOf, Refusal } from '../../contract/errors.ts';
import type { Parsed } from '../../contract/operations.ts';
import { runEvents, type Run as Shown } from '../../contract/workflows/runs.ts';
import type { Call, Change, Handlers } from '../kernel.ts';
import type { GraphNode } from './graph.ts';
import type { Item } from './items.ts';
import { answer, approval, approversOf } from './nodes/approval.ts';
import { listRuns, runDetail, runNumbered } from './present-runs.ts';
import { MOST_PAYLOAD, type Run } from './run.ts';
import { noSuchRun, RunSet } from './run-set.ts';
import { startRun } from './starts.ts';
import { manual, manualPayload, type Template } from './triggers/core.ts';
import { schedule, type Timetable, tickData } from './triggers/schedule.ts';
import { canvasNamed, liveVersion, triggersOf } from './versions.ts';

const isNamed = (node: GraphNode | undefined, asked?: string): boolean =>
  [node?.id, node?.name, undefined].includes(asked);

async function start(change: Change, input: Parsed<'runs.start'>): Promise<number> {
  const version = await liveVersion(change, await canvasNamed(change, input.canvas));
  const named = triggersOf(version).filter((node) => isNamed(node, input.node));
  const node = named.find(({ trigger }) => trigger === manual) ?? named.find(({ trigger }) => trigger === schedule);
  if (!node) {
    throw new Refusal(
      'conflict',
      `${version.name} has no ${input.node ? 'such ' : ''}trigger to start by hand; add a \`start\` node.`,
    );
  }
  let news = { type: 'scheduler.tick', data: tickData(node.settings as Timetable, change.now) as unknown };
  try {
    const templates = node.settings.templates as Template[];
    if (node.trigger === manual)
      news = { type: 'manual.run', data: manualPayload(templates, input.template, input.parameters, change.now) };
  } catch (error) {
    throw new Refusal('invalid', messageOf(error));
  }
  if (JSON.stringify(news.data).length > MOST_PAYLOAD) throw new Refusal('too_large', 'A payload is at most 512 KiB.');
  const run = await startRun(change, version, node, { ...news, title: input.template, cause: change.actor });
  if (!run) throw new Refusal('conflict', `${version.name} keeps triggering itself.`);
  return run.row.number;
}

async function onOpenRun(call: Call, number: number, work: (run: Run) => Promise<void>): Promise<Shown> {
  await call.change(async (change) => {
    const [run] = await change.unit(RunSet).load([number]);
    if (!run) throw noSuchRun(number);
    if (run.row.state !== 'running')
      throw new Refusal(
        'conflict',
        `Run ${number} is over: it ${run.row.state.replace('cancelled', 'was cancelled')}.`,
      );
    await work(run);
  });
  return runNumbered(await call.engine.view(), number);
}

/** The one that is meant among the items that fit. */
function onlyOne(run: Run, fitting: Item[], what: string, node?: string): Item {
  const items = fitting.filter((item) => isNamed(run.nodeOf(item), node));
  const names = [...new Set(items.map((item) => run.nodeOf(item)?.name))];
  const { number } = run.row;
  if (names.length > 1)
    throw new Refusal('invalid', `Run ${number} waits at ${names.join(' and ')}; name one with --node.`);
  if (items[0]) return items[0];
  throw new Refusal('conflict', `Run ${number} is not waiting at ${node ?? what}; see \`tocsin runs show ${number}\`.`);
}

function answering(result: 'approved' | 'rejected', node?: string, comment?: string): (run: Run) => Promise<void> {
  return async (run) => {
    const { config, actor } = run.change;
    const asking = run.where('waiting').filter((item) => run.nodeOf(item)?.kind === approval);
    const theirs = asking.filter(({ memo }) => approversOf(config, memo).includes(actor));
    const item = onlyOne(run, theirs.length > 0 && !node ? theirs : asking, 'an approval', node);
    await run.perform(item, (_, step) => {
      const outcome = answer(step, result, comment);
      run.tell(runEvents.answered, { node: step.node, answer: result, comment });
      return outcome;
    });
  };
}

export const runHandlers: Handlers = {
  'runs.list': async (listing, { engine }) => listRuns(await engine.view(), listing),
  'runs.show': async ({ number }, { engine }) => runDetail(await engine.view(), number),
  async 'runs.start'(input, call) {
    const number = await call.change((change) => start(change, input));
    return runNumbered(await call.engine.view(), number);
  },
  'runs.approve': ({ number, node, comment }, call) => onOpenRun(call, number, answering('approved', node, comment)),
  'runs.reject': ({ number, node, reason }, call) => onOpenRun(call, number, answering('rejected', node, reason)),
  'runs.cancel': ({ number }, call) => onOpenRun(call, number, (run) => run.cancel()),
  'runs.push': ({ number, node }, call) =>
    onOpenRun(call, number, (run) => {
      const pushable = run.where('waiting').filter((each) => run.nodeOf(each)?.kind?.pushable);
      const item = onlyOne(run, pushable, 'a wait or a time gate', node);
      run.tell(runEvents.answered, { node: run.nodeOf(item)?.name ?? item.node, answer: 'pushed through' });
      return run.wake(item, run.change.actor);
    }),
};
