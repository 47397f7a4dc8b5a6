import type { ReactNode } from 'react';
import { bold, firstFitting, fit, type Line, muted, toned, widthOf, wrap } from '../text/line.ts';
import { TextScreen } from '../widgets/scroller.tsx';
import type { LiveAction } from './keymap.ts';
import { keyLabel } from './keys.ts';
import type { View } from './view.ts';

interface Entry {
  keys: string;
  text: string;
  unavailable?: string;
}

const COLUMN = 62;

function sectionLines(title: string, entries: Entry[], width: number): Line[] {
  const keyWidth = Math.min(width >> 1, Math.max(12, ...entries.map(({ keys }) => widthOf(keys))));
  const rows = entries.flatMap(({ keys, text, unavailable }) => {
    const words = unavailable
      ? firstFitting(width - keyWidth - 2, muted(`${text} (${unavailable})`), muted(text))
      : text;
    return wrap([fit(toned('accent', keys), keyWidth), '  ', words], width, keyWidth + 2);
  });
  return [bold(title), ...rows, ''];
}

function helpLines(actions: readonly LiveAction[], views: readonly View[], width: number): Line[] {
  const sections = new Map<string, Entry[]>();
  // What is particular to this screen comes first; anyone can guess j and k.
  for (const action of actions.toSorted((a, b) => Number(/^move\./.test(a.id)) - Number(/^move\./.test(b.id)))) {
    const { section, keys, label, help, unavailable } = action;
    sections.set(section, [
      ...(sections.get(section) ?? []),
      { keys: keys.map(keyLabel).join(' ') || `:${label}`, text: help, unavailable },
    ]);
  }
  sections.set(
    'Views',
    views.map(({ tab, name, about }) => ({ keys: tab ? `${tab} :${name}` : `:${name}`, text: about })),
  );

  const count = Math.max(1, Math.floor(width / COLUMN));
  const each = Math.floor(width / count) - (count > 1 ? 3 : 0);
  const columns = Array.from({ length: count }, (): Line[] => []);
  for (const [title, entries] of sections) {
    columns.reduce((a, b) => (b.length < a.length ? b : a)).push(...sectionLines(title, entries, each));
  }
  const height = Math.max(...columns.map(({ length }) => length)) - 1;
  return Array.from({ length: height }, (_, y) => columns.map((column, at) => [at > 0 && '   ', fit(column[y], each)]));
}

/** The keys that worked where `?` was pressed. */
export function Help({ actions, views }: { actions: readonly LiveAction[]; views: readonly View[] }): ReactNode {
  return (
    <TextScreen title={bold('Keys')} aside={muted('↑↓ scroll')} lines={(width) => helpLines(actions, views, width)} />
  );
}
