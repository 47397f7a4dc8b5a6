import { MINUTE } from '../../contract/duration.ts';
import { moment } from '../text/time.ts';
import { shellKeys } from './common-keys.ts';
import { useHeaderItem, useNow, useSession, useShell } from './hooks.ts';

/** A console that cannot hear the daemon must never look like a quiet night. */
export function LinkBanner(): null {
  const { keymap, surroundings } = useShell();
  const { down, trouble } = useSession();
  const now = useNow(MINUTE);
  const since = down && `disconnected since ${moment(down.since, now)}`;
  const revivable = surroundings.revive && down?.reason.code === 'unreachable';
  const advice = revivable ? `${keymap.keyOf(shellKeys, 'revive')} starts the daemon` : down?.reason.message;
  useHeaderItem(
    'link',
    since !== undefined && {
      banner: 'critical',
      line: `✗ ${since} · what you see may be out of date · retrying · ${advice}`,
      short: `✗ ${since} · ${advice}`,
    },
  );
  useHeaderItem(
    'link trouble',
    !down && !!trouble && { banner: 'critical', line: `✗ alerts are being refused: ${trouble}` },
  );
  return null;
}
