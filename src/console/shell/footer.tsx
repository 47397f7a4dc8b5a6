import type { ReactNode } from 'react';
import { bold, type Line, toned, widthOf, wrap } from '../text/line.ts';
import { Lines, Row, Rule, useSize } from '../widgets/area.tsx';
import { hints } from '../widgets/sheet.tsx';
import { ROOMY } from './header.tsx';
import { useSession, useShell } from './hooks.ts';
import type { LiveAction } from './keymap.ts';
import { keyLabel } from './keys.ts';
import { useSignal } from './signal.ts';

/** Footer places from here up are the ways to every other key, and go last. */
const KEPT = 89;

function footerLine(actions: LiveAction[]): Line {
  return [' ', hints(actions.map(({ keys, label }) => [keyLabel(keys[0] ?? ''), label]))];
}

export function Footer(): ReactNode {
  const shell = useSignal(useShell());
  const { width, height } = useSize();
  useSignal(shell.keymap);
  useSession();
  const shown = shell
    .actions()
    .filter(({ footer, keys, needs }) => footer !== undefined && keys.length > 0 && !shell.forbids(needs))
    .sort((a, b) => (a.footer ?? 0) - (b.footer ?? 0));
  while (shown.length > 1 && widthOf(footerLine(shown)) >= width) {
    const ordinary = shown.findLastIndex(({ footer = 0 }) => footer < KEPT);
    // On the narrowest screens, a view's first keys are worth more than all but help.
    shown.splice(ordinary > 2 || ordinary === shown.length - 2 ? ordinary : shown.length - 2, 1);
  }
  return (
    <>
      {height >= ROOMY && <Rule />}
      <Row line={footerLine(shown)} />
    </>
  );
}

const GLYPHS = { ok: '✓', warning: '!', critical: '✗' };

/** The result of the last action, over the footer's rule. */
export function ToastRows(): ReactNode {
  const { shown } = useSignal(useShell().toasts);
  const { width } = useSize();
  if (!shown) return null;
  const { tone, text } = shown;
  const rows = wrap([bold(`${GLYPHS[tone]} `, tone), tone === 'ok' ? text : toned(tone, text)], width - 2, 2, 4);
  return <Lines ground="raised" lines={rows.map((row) => [' ', row])} />;
}
