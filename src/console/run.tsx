import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../client/client.ts';
import { messageOf, Refusal } from '../contract/errors.ts';
import { homeFolder } from '../contract/paths.ts';
import { didYouMean } from '../contract/suggest.ts';
import { Frame } from './shell/frame.tsx';
import { ShellContext } from './shell/hooks.ts';
import { InputQueue } from './shell/input-queue.ts';
import { keyProblems } from './shell/keys.ts';
import { Preferences } from './shell/preferences.ts';
import { Shell } from './shell/shell.ts';
import { findView } from './shell/view.ts';
import { needsAscii } from './terminal/ascii.ts';
import type { Look } from './terminal/screen.ts';
import { Stage } from './terminal/stage.tsx';
import { Terminal, type Tty } from './terminal/terminal.ts';
import { darkTheme, loadThemes } from './themes/catalogue.ts';
import { depthOf, paletteOf } from './themes/palette.ts';
import type { Theme } from './themes/theme.ts';
import { headerItems, keySets, views } from './views/index.ts';
import { SizeContext } from './widgets/area.tsx';

export interface ConsoleOptions {
  client: Client;
  view?: string;
  readOnly?: boolean;
  /** Starts the local daemon again. It is offered on a key while the daemon is down. */
  revive?: () => Promise<void>;
  /** Where `console.json` and `themes/` are kept: the tocsin home. */
  folder?: string;
  /** A terminal other than the process's own. */
  tty?: Tty;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

const LAST_ANSWER_MS = 3000;

/** `a` and `q` in one breath must not end as if all were well when the acknowledgment never arrived. */
async function confirmed({ unconfirmed }: Shell): Promise<void> {
  if (unconfirmed.size === 0) return;
  const late = sleep(LAST_ANSWER_MS, 'the daemon did not answer', { ref: false });
  const failure = await Promise.race([Promise.all(unconfirmed).then(() => undefined, messageOf), late]);
  if (failure) throw new Refusal('failed', `Your last change may not have been made: ${failure}`);
}

/** Runs the console until the person quits or the terminal goes. The terminal is restored on every way out. */
export async function runConsole(options: ConsoleOptions): Promise<void> {
  const { client, readOnly = false, revive } = options;
  const tty = options.tty ?? { input: process.stdin, output: process.stdout, env: process.env };
  const { env } = tty;
  const first = findView(views, options.view ?? 'alerts');
  if (!first) {
    const names = views.map(({ name }) => name);
    throw new Refusal('invalid', `No view is named "${options.view}"${didYouMean(options.view ?? '', names)}.`);
  }

  const preferences = new Preferences(options.folder ?? ('home' in client.target ? client.target.home : homeFolder()));
  const { themes, problems } = loadThemes(join(preferences.folder, 'themes'));
  const savedTheme = (): Theme | undefined => themes.find(({ name }) => name === preferences.values.theme);
  problems.push(...preferences.problems, ...keyProblems(keySets, preferences.values.keys));
  if (!savedTheme()) {
    const [{ theme }, names] = [preferences.values, themes.map(({ name }) => name)];
    problems.push(`console.json: no theme is named "${theme}"${didYouMean(theme, names)}`);
  }
  const lookOf = (theme = savedTheme() ?? darkTheme): Look => ({
    palette: paletteOf(theme, depthOf(env)),
    ascii: preferences.values.ascii ?? needsAscii(env),
    erases: !env.STY,
  });

  let open = true;
  let listening = false;
  let quit = (): void => {};
  let fail = (_error: unknown): void => {};
  const ended = new Promise<void>((resolve, reject) => {
    fail = reject;
    quit = () => {
      queue.clear();
      resolve();
    };
  });
  const terminal: Terminal = new Terminal(tty, lookOf(), {
    input(input) {
      // Never queued, so that it works whatever the console is waiting for.
      if (input.kind === 'key' && input.key === 'ctrl+c') quit();
      else if (listening) queue.push(input);
    },
    resize: () => render(false),
    hangup: quit,
  });
  const preview = (theme?: Theme): void => terminal.repaint(lookOf(theme));
  const shell = new Shell(
    { client, views, preferences, themes, readOnly, env, terminal, preview, revive, quit },
    first,
  );
  const stage = new Stage((frame) => terminal.show(frame));
  const frame = (
    <ShellContext value={shell}>
      <Frame headerItems={headerItems} />
    </ShellContext>
  );
  let size = terminal.size;
  function render(hidden: boolean): void {
    if (terminal.size.width !== size.width || terminal.size.height !== size.height) size = terminal.size;
    if (open) stage.render(<SizeContext value={size}>{frame}</SizeContext>, size, hidden);
  }
  const queue = new InputQueue(shell, { render, press: (raw) => stage.press(raw) }, fail);
  preferences.watch(() => {
    terminal.setMouse(preferences.values.mouse);
    preview();
  });

  const own = options.tty === undefined;
  if (own) {
    for (const signal of SIGNALS) process.on(signal, quit);
    process.on('uncaughtException', fail).on('exit', terminal.leave);
  }
  try {
    shell.session.start();
    terminal.setMouse(preferences.values.mouse);
    terminal.enter();
    // What was typed before anything was on screen is read in the next turn, and must not act on rows nobody has seen.
    setImmediate(() =>
      setImmediate(() => {
        listening = true;
      }),
    );
    stage.failure().catch(fail);
    if (problems.length > 0) shell.say(problems.join('. '), 'warning');
    await ended;
  } finally {
    open = false;
    terminal.leave();
    shell.session.stop();
    stage.close();
    if (own) {
      for (const signal of SIGNALS) process.off(signal, quit);
      process.off('uncaughtException', fail).off('exit', terminal.leave);
      // A question to a daemon that hangs must not keep the shell waiting.
      setTimeout(() => process.exit(), LAST_ANSWER_MS + 500).unref();
    }
  }
  await confirmed(shell);
}
