import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { builtFile } from '../contract/built-file.ts';
import { Refusal } from '../contract/errors.ts';
import type { Target } from './client.ts';

interface Running {
  target: Target;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  progress(percent: number): void;
}

/** Runs a tocsin command in a process of its own, so that long work holds up no page. Gives its `--json`. */
export async function runOwnCommand(args: string[], { target, env, signal, progress }: Running): Promise<unknown> {
  const aim =
    'home' in target
      ? { TOCSIN_HOME: target.home, TOCSIN_USER: target.user, TOCSIN_URL: undefined }
      : { TOCSIN_URL: target.urls.join(','), TOCSIN_TOKEN: target.token };
  const child = spawn(process.execPath, [builtFile('tocsin.js'), '--json', ...args], {
    env: { ...env, ...aim },
    signal,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let [answer, errors] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    answer += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    errors += text;
    const percent = /(\d+)%\n$/.exec(text)?.[1];
    if (percent) progress(Number(percent));
  });
  const [code, killedBy] = await once(child, 'close');
  if (answer) return JSON.parse(answer);
  const refusal = /^\{"error".*/m.exec(errors)?.[0];
  throw new Refusal(
    'failed',
    refusal ? JSON.parse(refusal).error.message : `It ended with no answer (${killedBy ?? `exit ${code}`}).`,
  );
}
