import { terminalFacts } from '../../client/terminal-facts.ts';
import { iso } from '../../contract/duration.ts';
import { counted, plainLine } from '../../contract/text.ts';
import { defineCommand } from '../command.ts';

const doctor = defineCommand<{ strict?: boolean }>({
  usage: 'doctor',
  summary: 'Check whether a page would get through; exits 1 on a serious finding',
  flags: [{ flags: '--strict', help: 'exit 1 on a warning too' }],
  async run({ flags, client, show }) {
    // A script has no terminal to judge.
    const terminal = process.stdout.isTTY || process.stdin.isTTY ? await terminalFacts(process.env) : undefined;
    const report = await (await client()).call('doctor.check', { clock: iso(Date.now()), terminal });
    const { findings } = report;
    const serious = findings.filter(({ level }) => level === 'serious').length;
    show(report, () => {
      if (findings.length === 0) return '✓ Nothing found that would stop a page.';
      const lines = findings.map(
        ({ level, message, fix }) =>
          `${level === 'serious' ? '✗' : '!'} ${level}  ${plainLine(message)}\n      fix  ${fix}`,
      );
      return `${lines.join('\n')}\n\n${serious} serious, ${counted(findings.length - serious, 'warning')}.`;
    });
    return (flags.strict ? findings.length : serious) > 0 ? 1 : 0;
  },
});

export const commands = [doctor];
