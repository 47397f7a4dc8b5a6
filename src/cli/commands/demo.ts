import { once } from 'node:events';
import { messageOf } from '../../contract/errors.ts';
import { defineCommand } from '../command.ts';
import { viewNamed } from '../view-name.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

const demo = defineCommand<{ view?: string }>({
  usage: 'demo',
  summary: 'Try the console on a throwaway daemon, with a simulated team and its outages',
  flags: [{ flags: '--view <name>', help: 'the view to open with' }],
  async run({ flags, json, show, remark }) {
    const view = flags.view && (await viewNamed(flags.view));
    const onScreen = process.stdout.isTTY && process.stdin.isTTY && !json;
    const stopping = new AbortController();
    const stopped = once(stopping.signal, 'abort');
    for (const signal of SIGNALS) process.on(signal, () => stopping.abort());
    // Nothing can be printed over the console, so what goes wrong there is told afterwards.
    const problems = new Set<string>();
    const report = (error: unknown): void => {
      const text = `A step of the demo failed: ${messageOf(error)}`;
      if (!onScreen && !problems.has(text)) remark(text);
      if (problems.size < 20) problems.add(text);
    };

    remark('Playing the last three days of a simulated team…');
    const screen = onScreen ? await import('../../console/run.tsx') : undefined;
    const { startDemo } = await import('../daemon/demo.ts');
    const { url, home, client, stop } = await startDemo(stopping.signal, report);
    try {
      if (stopping.signal.aborted) return;
      if (screen) return await screen.runConsole({ client, view });
      show({ url, home }, () =>
        [
          `The demo runs at ${url}, in ${home}`,
          `Open it with: tocsin --home ${home}`,
          'It has new.yaml to replay, and paging.test.yaml to test.',
          'Ctrl-C stops it and removes all of it.',
        ].join('\n'),
      );
      await stopped;
    } finally {
      await stop();
      if (onScreen) for (const text of problems) remark(text);
    }
  },
});

export const commands = [demo];
