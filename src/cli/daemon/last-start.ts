import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../../contract/errors.ts';
import { homeFiles } from '../../contract/paths.ts';

/** What the home's last daemon was told. Senders go on using that address, and the config is in that store. */
export interface LastStart {
  listen?: string;
  tls?: { cert: string; key: string };
  /** A SQLite file. */
  file?: string;
  /** Without its password, so it can be named but not opened. */
  postgres?: string;
}

export interface Launch {
  args: string[];
  environment: NodeJS.ProcessEnv;
}

export function recordStart(home: string, start: LastStart): void {
  const file = join(home, homeFiles.lastStart);
  writeFileSync(`${file}.new`, `${JSON.stringify(start)}\n`, { mode: 0o600 });
  renameSync(`${file}.new`, file);
}

function lastStart(home: string): LastStart {
  try {
    return { ...JSON.parse(readFileSync(join(home, homeFiles.lastStart), 'utf8')) };
  } catch {
    return {};
  }
}

/** Fills in what this start leaves unsaid, so that a daemon brought back after a crash is the one that senders know. */
export function asLastStarted(home: string, given: Launch): Launch {
  const { listen, tls, file, postgres } = lastStart(home);
  const { args, environment } = structuredClone(given);
  const { TOCSIN_LISTEN, TOCSIN_DATABASE } = { ...process.env, ...environment };
  if (!TOCSIN_LISTEN && !args.includes('--listen')) {
    if (listen) args.push('--listen', listen);
    if (tls && !args.includes('--tls-cert')) args.push('--tls-cert', tls.cert, '--tls-key', tls.key);
  }
  if (TOCSIN_DATABASE) return { args, environment };
  if (postgres) {
    throw new Refusal(
      'unreachable',
      `No daemon is running, and the last one here used ${postgres}. Start it with \`tocsin daemon start --database URL\`; ` +
        `to use the home's own store instead, give --database ${join(home, homeFiles.store)}.`,
    );
  }
  return { args, environment: file ? { ...environment, TOCSIN_DATABASE: file } : environment };
}
