import { realpath } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { SECOND } from '../../contract/duration.ts';
import { shorten } from '../../contract/text.ts';
import type { View } from '../kernel.ts';
import { type Exit, findProgram, runProcess } from '../process-run.ts';
import { Allowed, holds } from './allowed.ts';
import { Checkout } from './checkouts.ts';
import type { Definition } from './definitions.ts';
import type { Transcript } from './transcript.ts';
import type { Variables } from './variables.ts';

export interface Running {
  view: View;
  variables: Variables;
  transcript: Transcript;
  signal: AbortSignal;
}

/** Linux takes 128 KiB for one variable, and a character may need three bytes. */
const LONGEST_VALUE = 32_768;

const INTERPRETERS: Record<string, () => string[]> = {
  '.py': () => [findProgram('python3', 'python'), '-u'],
  '.sh': () => [findProgram('sh')],
  '.bash': () => [findProgram('bash')],
  '.ps1': () => [findProgram('powershell', 'pwsh'), '-File'],
  '.rb': () => [findProgram('ruby')],
  '.js': () => [process.execPath],
  '.go': () => [findProgram('go'), 'run'],
};

function launch(file: string, definition: Definition, { variables, transcript, signal }: Running): Promise<Exit> {
  const flags = Object.entries(definition.flags).map(([name, value]) =>
    value === '' || value === 'true' ? `--${name}` : `--${name}=${value}`,
  );
  const interpreter = INTERPRETERS[extname(definition.script ?? '').toLowerCase()]?.() ?? [];
  const [program = file, ...args] = [...interpreter, file, ...flags, ...definition.args];
  const parameters = Object.entries(variables.parameters(definition)).map(([name, value]) => [
    `REC_PARAM_${name.toUpperCase()}`,
    shorten(value.replaceAll('\0', ''), LONGEST_VALUE),
  ]);
  return runProcess({
    program,
    args,
    cwd: dirname(file),
    env: { ...definition.env, ...Object.fromEntries(parameters) },
    timeout: definition.outline.timeout * SECOND,
    signal,
    onOutput: (stream, text) => transcript.write(stream, text),
  });
}

/** The allowed paths are checked again here, since they and any link may have changed since `apply`. */
export async function runScript(definition: Definition, running: Running): Promise<Exit & { commit?: string }> {
  const { script = '', git } = definition;
  const { view, transcript, signal } = running;
  const allowed = await Allowed.read(view.engine);
  if (!git) return launch(await allowed.script(script), definition, running);
  allowed.repository(git.url);
  const checkout = Checkout.of(view.engine, git);
  await checkout.refresh(git, view.now, signal);
  return checkout.use(async (folder, commit) => {
    const short = commit.slice(0, 12);
    if (checkout.trouble) transcript.remark(`using commit ${short}, since the last fetch failed: ${checkout.trouble}`);
    const file = await realpath(join(folder, script)).catch(() => undefined);
    if (!file) throw new Error(`commit ${short} of ${git.branch} has no ${script}`);
    if (!holds(await realpath(folder), file)) throw new Error(`${script} leads out of its repository`);
    return { ...(await launch(file, definition, running)), commit };
  });
}
