import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { TerminalFacts } from '../contract/insight/doctor.ts';

const OPTIONS = ['monitor-bell', 'bell-action', 'visual-bell', 'allow-passthrough', 'set-clipboard'];

/** As they hold for the caller's own pane. An option that this tmux lacks is left out. */
async function tmuxOptions(env: NodeJS.ProcessEnv): Promise<Record<string, string>> {
  const read = async (option: string): Promise<[string, string][]> => {
    const asked = promisify(execFile)('tmux', ['show-options', '-Aqv', option], { env, timeout: 2000 });
    const value = (await asked.catch(() => undefined))?.stdout.trim();
    return value ? [[option, value.slice(0, 200)]] : [];
  };
  return Object.fromEntries((await Promise.all(OPTIONS.map(read))).flat());
}

/** What `doctor` cannot see from the daemon. */
export async function terminalFacts(env: NodeJS.ProcessEnv): Promise<TerminalFacts> {
  return {
    term: (env.TERM ?? '').slice(0, 200),
    locale: (env.LC_ALL || env.LC_CTYPE || env.LANG || '').slice(0, 200),
    tmux: env.TMUX ? await tmuxOptions(env) : undefined,
  };
}
