import { type ReactNode, useEffect, useState } from 'react';
import { MINUTE } from '../../../contract/duration.ts';
import type { DoctorFinding, TerminalFacts } from '../../../contract/insight/doctor.ts';
import { counted } from '../../../contract/text.ts';
import { useHeaderItem, useKeys, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { View } from '../../shell/view.ts';
import { bold, type Line, muted, toned, wrap } from '../../text/line.ts';
import { Empty, Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';

const keys = defineKeys('doctor', 'Doctor', {
  again: { keys: ['r'], label: 'check again', help: 'Run every check again', footer: 1 },
});

// Not on deliveries: in a storm, every console would run every check again and again.
const LIVENESS = { on: ['config.', 'schedule.'], every: 2 * MINUTE };

function linesOf({ level, message, fix }: DoctorFinding, width: number): Line[] {
  const word = level === 'serious' ? bold('✗ serious', 'critical') : toned('warning', '! warning');
  return [...wrap([word, '  ', message], width, 11), ...wrap([muted('      fix  '), fix], width, 11), ''];
}

function Doctor(): ReactNode {
  const { env } = useShell().surroundings;
  const [terminal, setTerminal] = useState<TerminalFacts>();
  const look = async (): Promise<void> =>
    setTerminal(await (await import('../../../client/terminal-facts.ts')).terminalFacts(env));
  useEffect(() => void look(), []);
  const live = useLive('doctor.check', terminal && { terminal }, { ...LIVENESS, keep: true });
  useKeys(keys, { again: () => look().then(live.refresh) });
  if (!live.data) return <Waiting on={live} />;
  const { findings, checks } = live.data;
  if (findings.length === 0) {
    return (
      <Empty lines={[toned('ok', '✓ Nothing found that would stop a page.'), muted(`Checked ${checks.join(', ')}.`)]} />
    );
  }
  const aside = muted(counted(findings.length, 'finding'));
  return (
    <TextScreen
      title={bold('Doctor')}
      aside={aside}
      lines={(width) => findings.flatMap((each) => linesOf(each, width))}
    />
  );
}

export function DoctorItem(): null {
  const serious = useLive('doctor.check', {}, LIVENESS).data?.findings.filter(
    ({ level }) => level === 'serious',
  ).length;
  const line = [toned('critical', `✗ ${counted(serious ?? 0, 'set-up fault')}`), muted(' :doctor')];
  useHeaderItem('doctor', Boolean(serious) && { line, short: toned('critical', '✗ :doctor') });
  return null;
}

export const doctorView: View = {
  name: 'doctor',
  title: 'Doctor',
  about: 'Whether a page would get through, and what to fix',
  keys: [keys],
  component: Doctor,
};
