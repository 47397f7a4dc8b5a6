import { getPriority, setPriority } from 'node:os';
import { Refusal } from '../../contract/errors.ts';
import { replayText } from '../../contract/insight-text.ts';
import { engineParts } from '../../daemon/parts.ts';
import { type Replayed, replay } from '../../engine/insight/replay/replay.ts';
import { defineCommand } from '../command.ts';
import { YamlFile } from '../yaml-file.ts';

const command = defineCommand<{
  file?: string;
  since?: string;
  prune?: boolean;
  failOnLoss?: boolean;
  progress?: boolean;
}>({
  usage: 'replay',
  summary: 'Run past alerts through a candidate config, sending nothing, and compare with what happened',
  flags: [
    { flags: '-f, --file <file>', help: 'the candidate, as for apply; left out, the configs of the time' },
    { flags: '--since <when>', help: 'how long ago, or a time; 30d unless given' },
    { flags: '--prune', help: 'as for apply' },
    { flags: '--fail-on-loss', help: 'exit 1 if an alert that paged someone would reach nobody' },
    { flags: '--progress', help: 'print progress on stderr even when that is no terminal' },
  ],
  async run({ flags, client, show }) {
    const file = flags.file === undefined ? undefined : (await YamlFile.read(flags.file)).expand(process.env);
    const asked = { since: flags.since ?? '30d', config: file?.fields(), prune: flags.prune };
    // The daemon may share this machine, and its pages come first.
    if (getPriority() < 10) setPriority(10);
    const cancel = new AbortController();
    process.once('SIGINT', () => cancel.abort());
    const { isTTY } = process.stderr;
    let shown = -1;
    const progress = (done: number): void => {
      const percent = Math.floor(done * 100);
      if (percent > shown && (isTTY || flags.progress))
        process.stderr.write(isTTY ? `\rReplaying: ${percent}% (Ctrl-C cancels)` : `${percent}%\n`);
      shown = percent;
    };
    const work = async (): Promise<Replayed> =>
      replay(await client(), engineParts(''), asked, { signal: cancel.signal, progress });
    const { report } = await (file ? file.locating(work) : work())
      .catch((error: unknown) => {
        throw cancel.signal.aborted
          ? new Refusal('failed', 'The replay was cancelled; nothing was sent or changed.')
          : error;
      })
      .finally(() => isTTY && process.stderr.write('\r\x1b[K'));
    show(report, () => replayText(report));
    return flags.failOnLoss && report.lost_count > 0 ? 1 : 0;
  },
});

export const commands = [command];
