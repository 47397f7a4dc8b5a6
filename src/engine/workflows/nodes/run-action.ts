import { z } from 'zod';
import { parameterValues } from '../../../contract/actions/index.ts';
import { needAction } from '../../actions/definitions.ts';
import { needRun, outputOf, runOf } from '../../actions/runs.ts';
import { startAction } from '../../actions/start.ts';
import { whyLooping } from '../../loop-guard.ts';
import { whole, word } from '../fields.ts';
import { defineNode, emit, type Outcome } from '../kinds.ts';
import { reachFor } from './targets.ts';

const MOST_OUTPUT = 32 * 1024;
const number = whole(1, Number.MAX_SAFE_INTEGER).optional();

/** Its memo is the number of the action's run, whose end wakes it. */
export const runAction = defineNode({
  name: 'tocsin.runAction',
  about: 'Runs a callable action, and waits for its end',
  fields: z.object({
    action: word.describe('Its slug'),
    parameters: parameterValues.default({}),
    group: number.describe('For an action on an alert; the group that started the run unless given'),
    incident: number.describe('Likewise for an action on an incident'),
  }),
  filling: { action: 'fixed' },
  needs: (view, { action }) => needAction(view, action),
  channels: ['success', 'failed'],
  example: {
    type: 'tocsin.action.finished',
    data: { number: 31, slug: 'restart', state: 'completed', exit_code: 0, error: null, stdout: 'done\n', stderr: '' },
  },
  async act({ change, settings, run }): Promise<Outcome<number>> {
    const { action: slug, parameters } = settings;
    const { offered } = JSON.parse((await needAction(change, slug)).definition);
    const group = settings.group ?? (offered === 'alert' ? (run.group_number ?? undefined) : undefined);
    const incident = settings.incident ?? (offered === 'incident' ? (run.incident ?? undefined) : undefined);
    await reachFor({ change, run }, 'group', group);
    await reachFor({ change, run }, 'incident', incident);
    const started = await startAction(change, { slug, parameters, group, incident });
    const looping = await whyLooping(change, {
      automation: `action ${slug}`,
      run: started.number,
      cause: change.actor,
    });
    if (looping) throw new Error(`${slug} was not run, since ${looping}`);
    const approval = started.state === 'awaiting_approval' ? ', which needs `tocsin actions approve`' : '';
    return { wait: null, memo: started.number, note: `waits for action run ${started.number}${approval}` };
  },
  async wake({ change, memo = 0 }) {
    const ended = runOf(await needRun(change, memo));
    const chunks = await outputOf(change, memo);
    const [stdout, stderr] = ['stdout', 'stderr'].map((name) =>
      chunks
        .flatMap(({ stream, text }) => (stream === name ? text : []))
        .join('')
        .slice(-MOST_OUTPUT),
    );
    const channel = ended.state === 'completed' ? 'success' : 'failed';
    return emit(channel, 'tocsin.action.finished', { ...ended, stdout, stderr }, ended.error ?? ended.state);
  },
});
