import type { ClientChannel, ConnectConfig, ServerHostKeyAlgorithm } from 'ssh2';
import { SECOND } from '../../../contract/duration.ts';
import { fingerprint } from './host-keys.ts';

/** Of each stream. Its end is kept, since that is where a failure is explained. */
const MOST_OUTPUT = 32 * 1024;
const SHELL = "sh -c 'if command -v bash >/dev/null; then exec bash -e -s; fi; exec sh -e -s'";

export interface Ran {
  stdout: string;
  stderr: string;
  exitCode: number;
  /** `connecting`: nothing was run. `refused`: nor will it be by trying again. */
  stage: 'connecting' | 'refused' | 'running';
}

interface Command {
  login: ConnectConfig;
  trusted: { type?: string; fingerprint: string }[];
  script: string;
  timeout: number;
  signal: AbortSignal;
  mask(text: string): string;
}

function algorithmsFor(trusted: Command['trusted']): ConnectConfig['algorithms'] {
  if (trusted.length === 0 || trusted.some(({ type }) => !type)) return undefined;
  const types = trusted.flatMap(({ type }) => (type === 'ssh-rsa' ? ['rsa-sha2-512', 'rsa-sha2-256', type] : type));
  return { serverHostKey: [...new Set(types)] as ServerHostKeyAlgorithm[] };
}

/** Runs a script on a host whose key is trusted. With no exit status, `exitCode` is -1 and `stderr` says why. */
export async function runOverSsh({ login, trusted, script, timeout, signal, mask }: Command): Promise<Ran> {
  const { Client } = (await import('ssh2')).default;
  signal.throwIfAborted();
  const client = new Client();
  const output = { stdout: Buffer.alloc(0), stderr: Buffer.alloc(0) };
  let stage: Ran['stage'] = 'connecting';
  let channel: ClientChannel | undefined;
  const over = new AbortController();
  const ended = await new Promise<number | string>((end) => {
    const timer = setTimeout(end, timeout, `no end within ${timeout / SECOND}s`);
    over.signal.addEventListener('abort', () => clearTimeout(timer));
    signal.addEventListener('abort', () => end('cancelled'), { signal: over.signal });
    client.on('close', () => end('the connection was lost'));
    client.on('error', (error) => {
      if (error.level === 'client-authentication') stage = 'refused';
      end(error.message);
    });
    client.on('ready', () => {
      stage = 'running';
      client.exec(SHELL, (error, stream) => {
        if (error) return end(error.message);
        channel = stream;
        for (const [name, source] of [
          ['stdout', stream],
          ['stderr', stream.stderr],
        ] as const) {
          source.on('data', (chunk: Buffer) => {
            output[name] = Buffer.concat([output[name], chunk]).subarray(-2 * MOST_OUTPUT);
          });
        }
        stream.on('error', (cause: Error) => end(cause.message));
        stream.on('close', (code?: number | null, by?: string) =>
          end(code ?? (by ? `ended by ${by}` : 'the connection was lost')),
        );
        stream.end(script);
      });
    });
    function hostVerifier(key: Buffer): boolean {
      const shown = fingerprint(key);
      if (trusted.some((each) => each.fingerprint === shown)) return true;
      stage = 'refused';
      const fix = "check it, then put it in the node's `hostKey` or in settings.ssh_known_hosts";
      end(`the host's key ${shown} is ${trusted.length > 0 ? 'not the one on record' : 'not on record'}; ${fix}`);
      return false;
    }
    const pace = { readyTimeout: Math.min(timeout, 20 * SECOND), keepaliveInterval: 15 * SECOND };
    client.connect({ ...login, ...pace, algorithms: algorithmsFor(trusted), hostVerifier });
  }).finally(() => over.abort());
  // ssh2's own `signal` does nothing once the input has been ended, so a command that was cut off may run on.
  channel?.close();
  client.end();
  setTimeout(() => client.destroy(), SECOND).unref();
  // Masked before it is cut, so that the cut cannot leave half a secret.
  const [stdout = '', stderr = ''] = [output.stdout, output.stderr].map((bytes) => {
    const text = mask(bytes.toString());
    return text.length > MOST_OUTPUT ? `…${text.slice(-MOST_OUTPUT)}` : text;
  });
  if (typeof ended === 'number') return { stdout, stderr, exitCode: ended, stage };
  return { stdout, stderr: `${stderr}${ended}`, exitCode: -1, stage };
}
