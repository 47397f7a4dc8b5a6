import { Refusal } from '../../contract/errors.ts';
import type { GroupCounts } from '../../contract/groups.ts';
import { defineCommand } from '../command.ts';

/** Numbers only, so no outside text can reach tmux's `#` formats. */
function tmuxLine({ firing, acknowledged, silenced }: GroupCounts): string {
  const parts = [
    firing && `#[fg=red,bold]${firing} firing#[default]`,
    acknowledged && `#[fg=yellow]${acknowledged} acked#[default]`,
    silenced && `${silenced} silenced`,
  ];
  return parts.filter(Boolean).join(' · ') || '#[fg=green]all clear#[default]';
}

const status = defineCommand<{ tmux?: boolean }>({
  usage: 'status',
  summary: 'Count open alert groups',
  flags: [{ flags: '--tmux', help: "one coloured line for tmux's status bar" }],
  async run({ flags, client, json, show }) {
    try {
      const counts = await (await client()).call('groups.count', {}, AbortSignal.timeout(10_000));
      const { firing, acknowledged, silenced } = counts;
      show(counts, () =>
        flags.tmux ? tmuxLine(counts) : `${firing} firing · ${acknowledged} acknowledged · ${silenced} silenced`,
      );
    } catch (error) {
      // tmux shows only stdout, and a blank status line would look like a quiet night.
      if (flags.tmux && !json) show(null, () => '#[fg=white,bg=red,bold] tocsin unreachable #[default]');
      throw error instanceof Refusal
        ? error
        : new Refusal('unreachable', 'The daemon did not answer within 10 seconds.');
    }
  },
});

export const commands = [status];
