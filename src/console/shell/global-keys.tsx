import { needsAscii } from '../terminal/ascii.ts';
import { choose } from '../widgets/menu.tsx';
import { shellKeys } from './common-keys.ts';
import { Help } from './help.tsx';
import { useKeys, useRawInput, useSession, useShell } from './hooks.ts';
import { openPalette } from './palette.tsx';
import type { Shell } from './shell.ts';
import { useSignal } from './signal.ts';

async function chooseTheme(shell: Shell): Promise<void> {
  const { themes, preview } = shell.surroundings;
  const theme = await choose(shell, {
    title: 'Theme',
    choices: themes.map((each) => ({ label: each.name, hint: each.about, value: each })),
    initial: themes.findIndex(({ name }) => name === shell.preferences.values.theme),
    onHighlight: preview,
  });
  if (theme) await shell.preferences.set('theme', theme.name);
  else preview();
}

/** The keys that work everywhere but in a sheet. */
export function GlobalKeys(): null {
  const shell = useSignal(useShell());
  const { status } = useSession();
  const { preferences } = shell;
  const { views, terminal, revive, quit, env } = shell.surroundings;
  const tabs = views.filter(({ tab }) => tab).sort((a, b) => (a.tab ?? 0) - (b.tab ?? 0));
  // A view with no number is drawn after the last tab.
  const at = tabs.indexOf(shell.view);
  const step = (by: number): void =>
    shell.show(tabs.at(at < 0 ? Math.min(0, by) : (at + by) % tabs.length)?.name ?? '1');
  const toggle = async (name: 'mouse' | 'bell' | 'ascii' | 'detail', what: string): Promise<string> => {
    const on = !(preferences.values[name] ?? needsAscii(env));
    await preferences.set(name, on);
    return `${what} is ${on ? 'on' : 'off'}`;
  };
  const front = shell.screens.at(-1)?.element as { type?: unknown } | undefined;

  useKeys(shellKeys, {
    palette: () => openPalette(shell),
    help: () => (front?.type === Help ? shell.back() : shell.open(<Help actions={shell.actions()} views={views} />)),
    back: (shell.screens.length > 0 || !shell.view.tab) && (() => shell.back()),
    nextView: () => step(1),
    previousView: () => step(-1),
    theme: () => chooseTheme(shell),
    detail: () => toggle('detail', 'The detail pane'),
    mouse: () => toggle('mouse', 'The mouse'),
    bell: () => toggle('bell', 'The bell'),
    ascii: () => toggle('ascii', 'ASCII-only drawing'),
    revive:
      revive &&
      status === 'down' &&
      (async () => {
        shell.say('Starting the daemon…');
        await revive();
        return 'The daemon is running again';
      }),
    redraw: () => terminal.repaint(),
    suspend: () => terminal.suspend(),
    quit: () => (shell.screens.length > 0 ? shell.back() : quit()),
  });

  useRawInput((input) => {
    const view = input.kind === 'key' && tabs.find(({ tab }) => String(tab) === input.key);
    if (!view || shell.actions().some(({ keys }) => keys.includes(input.key))) return false;
    shell.show(view.name);
    return true;
  });
  return null;
}
