import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DURATION_HELP, parseDuration, SECOND } from '../../contract/duration.ts';
import { messageOf, Refusal } from '../../contract/errors.ts';
import type { Input } from '../../contract/operations.ts';
import { PING_BODY_KEPT } from '../../contract/pulses.ts';
import { defineCommand } from '../command.ts';
import { runChild } from '../run-child.ts';

type Ping = Input<'pulses.ping'>;

const ATTEMPT_MS = 5 * SECOND;

/** For a machine that has the integration's key and no token. */
async function pingWithKey(key: string, { name, exit_code, run = '', create, body }: Ping): Promise<void> {
  const [base] = (process.env.TOCSIN_URL || 'http://127.0.0.1:8627').split(',');
  const { default: got } = await import('got');
  const path = ['ping', key, name, exit_code ?? 'start'].map(encodeURIComponent).join('/');
  const { statusCode: status, body: answer } = await got
    .post(`${base?.replace(/\/+$/, '')}/${path}`, {
      searchParams: { rid: run, create: create ? 1 : undefined },
      body,
      timeout: { request: ATTEMPT_MS },
      throwHttpErrors: false,
      followRedirect: false,
    })
    .catch(({ code }) => {
      throw new Refusal('unreachable', `Cannot reach the daemon at ${base} (${code}).`);
    });
  if (status < 300) return;
  const hint = status === 404 ? "; check TOCSIN_PING_KEY and the check's name" : '';
  throw new Refusal(
    status >= 500 ? 'unavailable' : 'invalid',
    `${base} answered ${status} ${answer.slice(0, 200)}${hint}.`,
  );
}

const mayPass = (error: unknown): boolean =>
  !(error instanceof Refusal) || error.code === 'unreachable' || error.code === 'unavailable';

const run = defineCommand<{ integration?: string; create?: boolean; output: boolean; retry?: string }>({
  usage: 'run <check> <command...>',
  summary: 'Run a job and tell its check how it went: tocsin run CHECK -- COMMAND',
  flags: [
    { flags: '--integration <name>', help: 'where the check is, if several have one of this name' },
    { flags: '--create', help: 'make the check if there is none' },
    { flags: '--no-output', help: "do not send the end of the command's output" },
    { flags: '--retry <duration>', help: 'how long to go on trying to report the end; 30s unless given' },
  ],
  async run({ args: [name = '', ...command], flags, json, client, show, remark }) {
    const patience = parseDuration(flags.retry ?? '30s');
    if (patience === undefined) throw new Refusal('invalid', `--retry "${flags.retry}": ${DURATION_HELP}.`);
    const key = process.env.TOCSIN_PING_KEY;
    const check = { name, integration: flags.integration, create: flags.create, run: randomUUID() };
    const send = async (ping: Ping): Promise<unknown> =>
      key ? pingWithKey(key, ping) : (await client()).call('pulses.ping', ping, AbortSignal.timeout(ATTEMPT_MS));

    // Nothing that goes wrong with tocsin may delay the job, stop it or change its exit code.
    const began = Date.now();
    const ended = runChild(command, json ? process.stderr : process.stdout, flags.output ? PING_BODY_KEPT : 0);
    const started = send({ ...check, kind: 'start' }).catch(() => {});
    const { exitCode, output } = await ended;
    const duration_ms = Date.now() - began;
    await started;

    const giveUp = Date.now() + patience;
    const end: Ping = { ...check, kind: exitCode === 0 ? 'success' : 'fail', exit_code: exitCode, body: output };
    let error: string | null = null;
    for (let pause = SECOND / 2; ; pause = Math.min(2 * pause, ATTEMPT_MS)) {
      try {
        await send(end);
        break;
      } catch (trouble) {
        if (!mayPass(trouble) || Date.now() + pause > giveUp) {
          error = messageOf(trouble);
          remark(`tocsin: this run of ${name} was not reported. ${error}`);
          break;
        }
        await sleep(pause);
      }
    }
    show({ check: name, exit_code: exitCode, duration_ms, reported: error === null, error }, () => '');
    return exitCode;
  },
});

export const commands = [run];
