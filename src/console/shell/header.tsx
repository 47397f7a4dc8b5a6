import { Box } from 'ink';
import type { ReactNode } from 'react';
import { MINUTE } from '../../contract/duration.ts';
import type { GroupCounts } from '../../contract/groups.ts';
import { figure } from '../text/figure.ts';
import {
  bold,
  filled,
  firstFitting,
  fit,
  joined,
  type Line,
  muted,
  spread,
  textOf,
  toned,
  widthOf,
} from '../text/line.ts';
import { clockTime } from '../text/time.ts';
import { Row, Rule, useSize } from '../widgets/area.tsx';
import { useClick, useNow, useSession, useShell } from './hooks.ts';
import type { HeaderItem, Shell } from './shell.ts';
import { useSignal } from './signal.ts';
import type { View } from './view.ts';

/** Below this many rows, the header and the footer take one row each. */
export const ROOMY = 16;

export function bannersOf({ header }: Shell, height: number): (HeaderItem & { name: string })[] {
  return [...header.items]
    .map(([name, item]) => ({ ...item, name }))
    .filter(({ banner }) => banner)
    .sort((a, b) => `${a.banner} ${a.name}`.localeCompare(`${b.banner} ${b.name}`))
    .slice(0, height < ROOMY ? 2 : 3);
}

/** The first banner takes the place of the rule, so that a page does not move the rows under a person's hand. */
export function headerHeight(shell: Shell, height: number): number {
  const banners = bannersOf(shell, height).length;
  return height < ROOMY ? 1 + banners : 2 + Math.max(shell.screens.length > 0 ? 0 : 1, banners);
}

function countsLine(counts: GroupCounts | undefined, acknowledged: string, silenced?: string): Line {
  if (!counts) return '';
  return joined([
    counts.firing > 0 ? bold(`${figure(counts.firing)} firing`, 'critical') : toned('ok', '0 firing'),
    acknowledged && counts.acknowledged > 0 && toned('warning', `${figure(counts.acknowledged)} ${acknowledged}`),
    silenced && counts.silenced > 0 && muted(`${figure(counts.silenced)} ${silenced}`),
  ]);
}

function tabLine(view: View, current: View, named: boolean): Line {
  const number = view.tab ? `${view.tab} ` : '';
  if (view === current) return { ...filled('accent', ` ${number}${view.title} `), bold: true };
  return named ? [muted(` ${number}`), `${view.title} `] : muted(` ${view.tab}`);
}

const LINK = {
  connecting: muted('○ connecting'),
  live: [toned('ok', '●'), muted(' live')],
  down: bold('✗ offline', 'critical'),
};

export function Header(): ReactNode {
  const shell = useSignal(useShell());
  const { status, counts, me } = useSession();
  const { items } = useSignal(shell.header);
  const { width, height } = useSize();
  const clock = clockTime(useNow(MINUTE));
  const roomy = height >= ROOMY;

  const views = shell.surroundings.views.filter((view) => view.tab || view === shell.view);
  views.sort((a, b) => (a.tab ?? 99) - (b.tab ?? 99));
  const brand = bold(' tocsin ');
  const named = views.map((view) => tabLine(view, shell.view, true));
  const numbered = views.map((view, at) => [tabLine(view, shell.view, false), views[at + 1] === shell.view && ' ']);
  const alone = views.map((view) => view === shell.view && tabLine(view, view, true));
  const link = LINK[status];
  const dot = { connecting: muted('○'), live: toned('ok', '●'), down: link }[status];
  const watching = shell.surroundings.readOnly && width >= 50 && muted('read-only  ');
  const state = [!roomy && [countsLine(counts, width >= 60 ? 'acked' : ''), '  '], watching];
  const user = me && muted(`${me.name}  `);
  const layouts: [Line, Line[], Line][] = [
    [brand, named, [state, user, link, '  ', clock]],
    [brand, named, [state, link, '  ', clock]],
    ['', named, [state, dot, ' ', clock]],
    // At 80 columns the time is worth more than a dot that says all is well.
    ['', named, [state, status === 'down' ? link : clock]],
    ['', named, [state, dot]],
    [brand, numbered, [state, link, '  ', clock]],
    ['', numbered, [state, dot, ' ', clock]],
  ];
  // Named tabs end in a space of their own.
  const [lead, tabs, right] = layouts.find((each) => widthOf(each) + (each[1] === named ? 1 : 2) <= width) ?? [
    '',
    alone,
    [state, dot, ' ', clock],
  ];
  const box = useClick((x) => {
    const view = views.find((_, at) => x < widthOf([lead, tabs.slice(0, at + 1)]));
    if (view) shell.show(view.name);
  });

  const asides = [...items].sort(([a], [b]) => a.localeCompare(b)).flatMap(([, item]) => (item.banner ? [] : item));
  // They shorten one by one from the left, so that whose shift it is stays whole the longest.
  const shortened = (count: number): Line =>
    joined(asides.map(({ line, short }, at) => (at < count ? (short ?? line) : line)));
  const [long, short] = [shortened(0), shortened(asides.length)];
  const tiny = joined(asides.map(({ line, short, tiny }) => tiny ?? short ?? line));
  const [full, brief] = [countsLine(counts, 'acknowledged', 'silenced'), countsLine(counts, 'acked', 'silenced')];
  const least = countsLine(counts, '');
  const pairs: [Line, Line][] = [
    [full, long],
    ...asides.map((_, count): [Line, Line] => [brief, shortened(count)]),
    [brief, short],
    [brief, tiny],
    [countsLine(counts, 'acked'), tiny],
    [least, short],
    [least, tiny],
  ];
  const [tally, aside] = pairs.find((pair) => widthOf(pair) + 4 <= width) ?? [
    least,
    fit(tiny, width - widthOf(least) - 4),
  ];
  const banners = bannersOf(shell, height);
  return (
    <>
      <Box ref={box}>
        <Row
          line={
            tabs === named
              ? [lead, tabs, fit(right, width - 1 - widthOf([lead, tabs]), 'right')]
              : spread([lead, tabs], right, width - 1)
          }
        />
      </Box>
      {roomy && <Row line={spread([' ', tally], aside, width - 1)} />}
      {banners.map(({ name, line, short, banner = 'critical' }) => {
        const text = textOf(fit([' ', firstFitting(width - 2, line, short ?? line)], width));
        return <Row key={name} line={{ ...filled(banner, text), bold: true }} />;
      })}
      {roomy && banners.length === 0 && shell.screens.length === 0 && <Rule />}
    </>
  );
}
