import { getPriority, setPriority } from 'node:os';
import { replayText } from '../../contract/insight/text.ts';
import { engineParts } from '../../daemon/parts.ts';
import { type Replayed, replay } from '../../engine/insight/replay/replay.ts';
import { defineCommand } from '../command.ts';
import { longWork, progressFlag } from '../long-work.ts';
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
    progressFlag,
  ],
  async run({ flags, client, show }) {
    const file = flags.file === undefined ? undefined : (await YamlFile.read(flags.file)).expand(process.env);
    const asked = { since: flags.since ?? '30d', config: file?.fields(), prune: flags.prune };
    // The daemon may share this machine, and its pages come first.
    if (getPriority() < 10) setPriority(10);
    const work = (): Promise<Replayed> =>
      longWork('Replaying', flags.progress, async (watching) =>
        replay(await client(), engineParts(''), asked, watching),
      );
    const { report } = await (file ? file.locating(work) : work());
    show(report, () => replayText(report));
    return flags.failOnLoss && report.lost_count > 0 ? 1 : 0;
  },
});

export const commands = [command];
