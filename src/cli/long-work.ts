import { Refusal } from '../contract/errors.ts';

interface Watching {
  signal: AbortSignal;
  /** From 0 to 1. */
  progress(done: number): void;
}

export const progressFlag = { flags: '--progress', help: 'print progress on stderr even when that is no terminal' };

/** Shows progress on a terminal's stderr, or with `always` on any, and lets Ctrl-C cancel. */
export async function longWork<Result>(
  doing: string,
  always: boolean | undefined,
  work: (watching: Watching) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  const cancel = new AbortController();
  const abort = (): void => cancel.abort();
  process.once('SIGINT', abort);
  let shown = -1;
  const progress = (done: number): void => {
    const percent = Math.floor(done * 100);
    if (percent <= shown) return;
    shown = percent;
    if (stderr.isTTY) stderr.write(`\r${doing}: ${percent}% (Ctrl-C cancels)`);
    else if (always) stderr.write(`${percent}%\n`);
  };
  try {
    return await work({ signal: cancel.signal, progress });
  } catch (error) {
    throw cancel.signal.aborted ? new Refusal('failed', 'Cancelled; nothing was sent or changed.') : error;
  } finally {
    process.off('SIGINT', abort);
    if (stderr.isTTY && shown >= 0) stderr.write('\r\x1b[K');
  }
}
