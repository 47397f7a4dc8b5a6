import { constants, writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OutputChunk } from '../../contract/actions/index.ts';
import { messageOf } from '../../contract/errors.ts';
import { shorten } from '../../contract/text.ts';
import { digest } from '../ids.ts';
import { type Change, type Engine, type Errand, TOCSIN, type View } from '../kernel.ts';
import type { Exit } from '../process-run.ts';
import { SecretReader } from '../secrets/reader.ts';
import { Allowed } from './allowed.ts';
import { type Definition, definitionIn, findAction } from './definitions.ts';
import { sendRequest } from './request.ts';
import { endRun, findRun, type RunRow, saveOutput, saveRun, WIPED } from './runs.ts';
import { runScript } from './script.ts';
import { Transcript } from './transcript.ts';
import { environmentFor, unsetWarning, Variables } from './variables.ts';

const BEAT_MS = 250;
const SECRET_NAME = /token|secret|passw|passphrase|key|credential|authorization|cookie/i;
const CUT_OFF = 'the daemon stopped while it ran, so it may have had its effect; it is not run again unasked';

type Outcome = Exit & { commit?: string; gist?: string };

/** All that came by `env.NAME`, and what the file itself holds under a name that says it is secret. */
function secretsOf({ env, flags, http }: Definition, named: Record<string, string | undefined>): string[] {
  const written = [env, flags, http?.headers, http?.params].flatMap((map) => Object.entries(map ?? {}));
  const literal = written.flatMap(([name, value]) =>
    SECRET_NAME.test(name) && !value.includes('{') ? [value, value.replace(/^\w+ /, '')] : [],
  );
  return [...Object.values(named).flatMap((value) => value ?? []), ...literal];
}

async function writeFiles(engine: Engine, definition: Definition, transcript: Transcript): Promise<void> {
  const { O_WRONLY, O_CREAT, O_TRUNC, O_NOFOLLOW } = constants;
  for (const stream of ['stdout', 'stderr'] as const) {
    const path = definition[stream];
    if (!path) continue;
    try {
      const file = await (await Allowed.read(engine)).output(path);
      await writeFile(file, transcript.textOf(stream), {
        flag: O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW,
        mode: 0o600,
      });
    } catch (error) {
      transcript.remark(`${stream} was not saved: ${messageOf(error)}`);
    }
  }
}

async function carryOut(view: View, row: RunRow, transcript: Transcript, signal: AbortSignal): Promise<Outcome> {
  const action = await findAction(view, row.slug);
  if (!action) throw new Error('the action was deleted meanwhile');
  if (row.revision && row.revision !== digest(action.sealed))
    throw new Error('the action changed after it was asked for');
  const definition = definitionIn(view, action);
  const env = await environmentFor(view, definition);
  const reader = new SecretReader(view);
  for (const secret of secretsOf(definition, env)) {
    reader.hide(secret);
    transcript.mask = (text) => reader.mask(text);
  }
  for (const [name, value] of Object.entries(env)) if (value === undefined) transcript.remark(unsetWarning(name));
  const running = { view, transcript, signal, variables: await Variables.of(view, row, definition, env) };
  const { http } = definition;
  const exit = await (http ? sendRequest(definition, http, running) : runScript(definition, running));
  transcript.close();
  if (!exit.error) await writeFiles(view.engine, definition, transcript);
  return http ? { ...exit, gist: exit.error ? '' : `HTTP ${exit.code}` } : exit;
}

/** What a script prints after its group was wiped is not stored. Gives the run as it is now. */
async function keep(change: Change, run: number, chunks: OutputChunk[]): Promise<RunRow | undefined> {
  const current = await findRun(change, run);
  if (current && current.data !== WIPED) await saveOutput(change, run, chunks);
  return current;
}

/** Stores output as it comes, and stops the run if someone has cancelled it, on this daemon or another. */
async function watch(engine: Engine, run: number, transcript: Transcript, stop: AbortController): Promise<void> {
  let stored = 0;
  while (await sleep(BEAT_MS, true, { signal: stop.signal }).catch(() => false)) {
    try {
      const chunks = transcript.after(stored);
      if (chunks.length > 0) await engine.change(TOCSIN, (change) => keep(change, run, chunks));
      stored += chunks.length;
      const { db } = await engine.view();
      const now = await db.selectFrom('action_runs').select('state').where('number', '=', run).executeTakeFirst();
      if (now?.state !== 'running') stop.abort();
    } catch {
      // The store is away. The script goes on, and its output is stored when the store is back.
    }
  }
}

export const perform: Errand<number> = {
  kind: 'action.run',
  concurrency: 4,

  async run(number, { engine, signal }) {
    // On disk before anything is done, so a later attempt can tell a run that was cut off from one that never began.
    const row = await engine.change(TOCSIN, async (change) => {
      const found = await findRun(change, number);
      if (found?.state === 'running') await endRun(change, found, { state: 'interrupted', error: CUT_OFF }, '');
      if (found?.state !== 'queued') return undefined;
      await saveRun(change, Object.assign(found, { state: 'running', started_at: change.now }));
      return found;
    });
    if (!row) return async () => {};

    const [transcript, stop] = [new Transcript(), new AbortController()];
    if (signal.aborted) stop.abort();
    signal.addEventListener('abort', () => stop.abort());
    const watching = watch(engine, number, transcript, stop);
    const outcome = await engine
      .view()
      .then((view) => carryOut(view, row, transcript, stop.signal))
      .catch((error): Partial<Outcome> => ({ error: messageOf(error), gist: '' }));
    stop.abort();
    await watching;
    const error = outcome.error ? shorten(transcript.mask?.(outcome.error) ?? outcome.error, 1000) : null;

    return async (change) => {
      const current = await keep(change, number, transcript.after(0));
      if (current?.state !== 'running') return;
      const result = { error, exit_code: outcome.code ?? null, commit_id: outcome.commit ?? null };
      await endRun(change, current, { state: error ? 'failed' : 'completed', ...result }, outcome.gist);
    };
  },
};
