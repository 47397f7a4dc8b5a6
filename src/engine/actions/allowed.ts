// What the daemon's owner lets actions touch. It is read from the host each time, and no operation can change it.
import { readFile, realpath, stat } from 'node:fs/promises';
import { basename, delimiter, dirname, isAbsolute, join, relative } from 'node:path';
import { Refusal } from '../../contract/errors.ts';
import { decodeText } from '../../contract/text.ts';
import type { Engine } from '../kernel.ts';

declare module '../kernel.ts' {
  interface Parts {
    /** The daemon's home. Without one, as in replay, no script runs. */
    home?: string;
  }
}

const FILE = 'allowed-scripts';

export function homeOf({ parts }: Engine): string {
  if (parts.home) return parts.home;
  throw new Refusal('conflict', 'Only a running daemon runs scripts.');
}

/** By whole folder names, so that `/opt/s` does not hold `/opt/s-other`. Both are real paths. */
export function holds(folder: string, path: string): boolean {
  return relative(folder, path).split('/')[0] !== '..';
}

export function withoutCredentials(url: string): string {
  return url.replace(/^(https?:\/\/)[^/]*@/i, '$1');
}

async function anyHolds(folders: readonly string[], path: string): Promise<boolean> {
  const real = await Promise.all(folders.filter(isAbsolute).map((folder) => realpath(folder).catch(() => undefined)));
  return real.some((folder) => folder !== undefined && holds(folder, path));
}

export class Allowed {
  private constructor(
    private readonly file: string,
    private readonly lines: readonly string[],
  ) {}

  static async read(engine: Engine): Promise<Allowed> {
    const file = join(homeOf(engine), FILE);
    const text = await readFile(file).then(decodeText, (error) => {
      if (error.code === 'ENOENT') return '';
      throw new Refusal('failed', `The daemon cannot read ${file} (${error.code}).`);
    });
    const lines = [...text.split(/[\r\n]+/), ...(process.env.TOCSIN_SCRIPT_PATHS ?? '').split(delimiter)];
    return new Allowed(
      file,
      lines.map((line) => line.trim()),
    );
  }

  private after(word: string): string[] {
    return this.lines.flatMap((line) => (line.split(/\s/)[0] === word ? line.slice(word.length).trim() : []));
  }

  private refusal(what: string, line: string): Refusal {
    return new Refusal(
      'forbidden',
      `${what}; the daemon's owner allows it by adding the line "${line}" to ${this.file}`,
    );
  }

  /** Gives the file that the path leads to, which is what then runs. */
  async script(path: string): Promise<string> {
    const real = await realpath(path).catch(() => undefined);
    if (real && (await anyHolds(this.lines, real))) {
      if ((await stat(real)).isFile()) return real;
      throw new Refusal('invalid', `${path} is not a file`);
    }
    if (!real) {
      const also = this.lines.some((line) => isAbsolute(line) && holds(line, path));
      const missing = `${path} does not exist on the daemon's host`;
      throw also
        ? new Refusal('invalid', missing)
        : this.refusal(`${missing}, and is in no allowed path`, dirname(path));
    }
    throw this.refusal(
      `${path}${real === path ? '' : ` leads to ${real}, which`} is in no allowed path`,
      dirname(real),
    );
  }

  repository(url: string): void {
    const plain = (address: string): string => withoutCredentials(address).replace(/(\.git)?\/*$/, '');
    if (this.after('git').some((each) => plain(each) === plain(url))) return;
    throw this.refusal('scripts from this repository are not allowed', `git ${withoutCredentials(url)}`);
  }

  /** A list of its own, or an action's output could become a script, or this very file. */
  async output(path: string): Promise<string> {
    const folder = isAbsolute(path) && (await realpath(dirname(path)).catch(() => undefined));
    if (!folder) throw new Refusal('invalid', `${path} is not an absolute path in a folder that exists`);
    const real = await realpath(path).catch(() => join(folder, basename(path)));
    if (await anyHolds(this.after('output'), real)) return real;
    throw this.refusal(`actions may not write to ${path}`, `output ${dirname(real)}`);
  }
}
