import { counted } from '../../../contract/text.ts';
import { useHeaderItem, useSession } from '../../shell/hooks.ts';
import { useLive } from '../../shell/live.ts';
import { bold } from '../../text/line.ts';

/** Under every view, so that an approval is seen by someone who is looking at the alert. */
export function ApprovalsItem(): null {
  const me = useSession().me?.name ?? '';
  const on = ['run.waiting', 'run.answered', 'run.finished', 'config.'];
  const { data = [] } = useLive('runs.list', { state: 'asking', limit: 50 }, { on });
  const count = data.filter(({ at }) => at?.approvers.includes(me)).length;
  useHeaderItem(
    'approvals',
    count > 0 && {
      line: bold(`◆ ${counted(count, 'approval waits', 'approvals wait')} for you in Runs`, 'warning'),
      short: bold(`◆ ${count} to approve`, 'warning'),
    },
  );
  return null;
}
