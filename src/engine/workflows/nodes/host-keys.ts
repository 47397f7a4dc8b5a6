import { createHash, createHmac } from 'node:crypto';
import { z } from 'zod';

declare module '../../../contract/config.ts' {
  interface Settings {
    ssh_known_hosts?: string[];
  }
}

const KEY = /(?:^|\s)((?:ssh|ecdsa)-\S+)\s+([A-Za-z0-9+/]+=*)/;

export const knownHostsSetting = z
  .array(
    z
      .string()
      .max(16_384)
      .regex(/^[^\s@]\S*\s+(ssh|ecdsa)-\S+\s+\S+/, 'expected a line as `ssh-keyscan HOST` prints it'),
  )
  .max(10_000)
  .optional()
  .describe("The keys of hosts that workflows' ssh nodes may reach, as lines of known_hosts");

export const hostKeyField = z
  .string()
  .refine((text) => KEY.test(text) || /SHA256:\S{43}/.test(text), 'expected a public key or a SHA256: fingerprint');

export function fingerprint(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}

function names(line: string, host: string): boolean {
  const [hosts = ''] = line.split(/\s/, 1);
  const [, version, salt = '', hash] = hosts.split('|');
  if (version !== '1') return hosts.toLowerCase().split(',').includes(host);
  return createHmac('sha1', Buffer.from(salt, 'base64')).update(host).digest('base64') === hash;
}

/** The keys that this host may show: those on the node, else those in the settings. A fingerprint has no type. */
export function trustedKeys(
  { host, port, hostKey }: { host: string; port: number; hostKey?: string },
  knownHosts: string[] = [],
): { type?: string; fingerprint: string }[] {
  const name = (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
  return (hostKey?.split('\n') ?? knownHosts.filter((line) => names(line, name))).flatMap((line) => {
    const [, type, key] = KEY.exec(line) ?? [];
    if (key) return { type, fingerprint: fingerprint(Buffer.from(key, 'base64')) };
    return (line.match(/SHA256:\S{43}/g) ?? []).map((given) => ({ fingerprint: given }));
  });
}
