import type { Check, Fault } from './check.ts';

const TMUX: { option: string; bad: string[]; want: string; loss: string; also?: string }[] = [
  { option: 'monitor-bell', bad: ['off'], want: 'on', loss: 'a page does not mark its window' },
  { option: 'bell-action', bad: ['none', 'current', 'other'], want: 'any', loss: 'a page may not ring' },
  { option: 'visual-bell', bad: ['on'], want: 'both', loss: 'a page makes no sound' },
  {
    option: 'allow-passthrough',
    bad: ['off'],
    want: 'on',
    loss: 'desktop notifications do not get out',
    also: ' From tmux 3.4, `all` covers windows in the background too.',
  },
  { option: 'set-clipboard', bad: ['off', 'external'], want: 'on', loss: 'copying from the console does nothing' },
];

export const terminal: Check = {
  name: 'terminal',
  find(_, { terminal: facts }) {
    if (!facts) return [];
    const faults: Fault[] = [];
    const warn = (subject: string, message: string, fix: string): void =>
      void faults.push({ level: 'warning', subject, message, fix });
    if (facts.term === '' || facts.term === 'dumb') {
      warn(
        'TERM',
        `TERM is ${facts.term || 'not set'}, so the console cannot draw.`,
        "Set it to your terminal's type, such as xterm-256color.",
      );
    }
    if (!/utf-?8/i.test(facts.locale)) {
      warn(
        'locale',
        `The locale (${facts.locale || 'none'}) is not UTF-8, so alert text may be garbled.`,
        'Set LANG=C.UTF-8.',
      );
    }
    for (const { option, bad, want, loss, also = '' } of TMUX) {
      const value = facts.tmux?.[option] ?? '';
      // A copy is also sent by passthrough, so either option will do.
      if (option === 'set-clipboard' && facts.tmux?.['allow-passthrough'] !== 'off') continue;
      if (bad.includes(value))
        warn(
          'tmux',
          `tmux has ${option} ${value}, so ${loss}.`,
          `Add \`set -g ${option} ${want}\` to ~/.tmux.conf.${also}`,
        );
    }
    return faults;
  },
};
