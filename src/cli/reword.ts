// The daemon words a refusal for any client. Here it gains what only the command line knows: flags and commands.
import { formatProblem, Refusal } from '../contract/errors.ts';
import type { Command } from './command.ts';

const LISTED_BY: Record<string, string> = {
  action: 'actions',
  chain: 'chains',
  connection: 'connections',
  destination: 'deliveries health',
  integration: 'integrations',
  job: 'jobs',
  pulse: 'pulses',
  queue: 'queues',
  schedule: 'schedules',
  team: 'export',
  user: 'users',
  webhook: 'export',
  worker: 'workers',
  workflow: 'canvases',
};

/** What operations call the text that commands take as `--note`. */
const NOTE_FIELDS = ['comment', 'reason'];

export function reworded(error: unknown, { flags = [] }: Command): unknown {
  if (!(error instanceof Refusal)) return error;
  const { code, message, problems } = error;
  const [, noun = ''] = /^There is no (?:such )?(\w+) ".*"\.$/.exec(message) ?? [];
  if (code === 'not_found' && Object.hasOwn(LISTED_BY, noun)) {
    return new Refusal(code, `${message.slice(0, -1)}; \`tocsin ${LISTED_BY[noun]}\` shows them.`);
  }
  const [problem] = problems;
  if (problem?.path.length !== 1 || message !== formatProblem(problem)) return error;
  const field = String(problem.path[0]);
  const flag = NOTE_FIELDS.includes(field) ? '--note' : `--${field.replaceAll('_', '-')}`;
  const isFlag = flags.some((each) => each.flags.split(' ').includes(flag));
  return isFlag ? new Refusal(code, `${flag}: ${problem.message.replace(/\.$/, '')}.`, problems) : error;
}
