import { Refusal } from '../../contract/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { confirm } from '../widgets/menu.tsx';

/** Sends a real message on each of a person's channels, or to a destination, and says how each went. */
export async function sendTestMessage(
  shell: Shell,
  to: { user: string } | { destination: string },
): Promise<string | undefined> {
  const name = 'user' in to ? to.user : to.destination;
  const lines = [
    'user' in to ? 'It goes out on each of their channels, calls included.' : 'It goes out as a page would.',
  ];
  if (!(await confirm(shell, { title: `Send ${name} a test message?`, lines, verb: 'send' }))) return undefined;
  shell.say(`Sending to ${name}…`);
  const trials = await shell.client.call('notify.test', to);
  const results = trials.map(
    ({ channel, destination, result, detail }) => `${channel ?? destination} ${result}${detail ? ` (${detail})` : ''}`,
  );
  const report = `${name}: ${results.join(', ') || 'there is no channel to try'}`;
  if (trials.some(({ result }) => result === 'failed')) throw new Refusal('failed', report);
  return report;
}
