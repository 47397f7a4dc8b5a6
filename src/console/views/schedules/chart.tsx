import { Box } from 'ink';
import { type ReactNode, useRef } from 'react';
import type { Swap, Timeline } from '../../../contract/schedules/index.ts';
import { useClick } from '../../shell/hooks.ts';
import { bold, filled, firstFitting, fit, joined, type Line, muted, spread, toned } from '../../text/line.ts';
import { blank, merged, type Strip } from '../../text/strip.ts';
import { zoned } from '../../text/time.ts';
import { Lines, useSize } from '../../widgets/area.tsx';
import type { Colleagues } from '../colleagues.ts';
import { bars, cross, MARKS, type Scale } from './bars.ts';
import { axis, type Markers, markerCell, ZOOMS, type Zoom } from './frame.ts';
import { rangeOf, type Stretch, stretchesOf } from './stretches.ts';

export interface Lane {
  name: string;
  timeline: Timeline | undefined;
  error: string | undefined;
  /** Requests for cover that nobody has taken. */
  asked: readonly Swap[];
}

interface ChartProps {
  lanes: readonly Lane[];
  index: number;
  scale: Scale;
  zoom: Zoom;
  zone: string;
  markers: Markers;
  people: Colleagues;
  onPick(index: number, time: number | undefined): void;
}

type Part = [label: Line, stretches: Stretch[]];

/** What lies beneath the final row, with whatever wins on top. */
function partsOf({ timeline, asked }: Lane): Part[] {
  if (!timeline) return [];
  const wanted = asked.flatMap(({ user, shifts }) =>
    shifts.map((shift): Stretch => ({ ...rangeOf(shift), users: [user], kind: 'swap' })),
  );
  const layers = timeline.layers
    .filter(({ shifts }) => shifts.length > 0)
    .reverse()
    .map(({ name, shifts }): Part => [muted(name), stretchesOf(shifts, rangeOf(timeline))]);
  const inSight = wanted.some(({ start, end }) => end > Date.parse(timeline.start) && start < Date.parse(timeline.end));
  return inSight ? [[toned('warning', 'needs cover'), wanted], ...layers] : layers;
}

function titleLine({ scale, zone, zoom }: ChartProps, width: number): Line {
  const [first, last] = [zoned(scale.start, zone), zoned(scale.end - 1, zone)];
  const days = bold(`${first.toFormat('d LLL')} – ${last.toFormat('d LLL yyyy')}`);
  const zooms = Object.keys(ZOOMS).map((each) => (each === zoom ? filled('muted', ` ${each} `) : muted(` ${each} `)));
  const legend = muted(`${MARKS.override} override  ${MARKS.swap} swap  ░ gap    `);
  const left = [' ', joined([days, muted(zone)])];
  return spread(left, firstFitting(width - zone.length - 26, [legend, zooms], zooms, ''), width - 1);
}

/** Every schedule on one axis. Layers show beneath them all if there is room, and else beneath the selected one. */
export function Chart(props: ChartProps): ReactNode {
  const { lanes, index, scale, zoom, zone, markers, people, onPick } = props;
  const { width, height } = useSize();
  const labels = width - scale.cells - 1;
  const [days, ruler] = axis(scale, zoom, zone, markers);
  const head = [
    height >= 7 && titleLine(props, width),
    height >= 20 && ' ',
    ...[days, ruler].map((strip) => [' '.repeat(labels), merged(strip)]),
  ].filter(Boolean);
  const room = Math.max(1, height - head.length);

  const parts = lanes.map(partsOf);
  const opened = parts.flat().length + 2 * lanes.length - 1 <= room;
  const spaced = opened || (parts[index]?.length ?? 0) + 2 * lanes.length - 1 <= room;
  const marked = (strip: Strip, pointed: boolean): Line => {
    const withNow = cross(strip, markerCell(scale, markers.now), muted('┊'));
    return merged(pointed ? cross(withNow, markerCell(scale, markers.cursor), bold('┃', 'accent')) : withNow);
  };
  const rows = lanes.flatMap(({ name, timeline, error }, lane) => {
    const here = lane === index;
    const final = (): Line => [
      fit(here ? [bold(' ▸ ', 'accent'), bold(name)] : `   ${name}`, labels - 1),
      ' ',
      timeline
        ? marked(bars(stretchesOf(timeline.shifts, rangeOf(timeline)), scale, people.toneOf, 'filled'), here)
        : toned('critical', error ?? ''),
    ];
    const beneath = (opened || here ? (parts[lane] ?? []) : []).map(
      ([label, stretches]) =>
        (): Line => [
          fit([width < 60 ? '    ' : '     ', label], labels - 1),
          ' ',
          marked(bars(stretches, scale, people.toneOf, 'layer'), here),
        ],
    );
    const space = (): Line => [' '.repeat(labels), marked(blank(scale.cells), false)];
    return [final, ...beneath, ...(spaced && lane < lanes.length - 1 ? [space] : [])].map((draw) => ({ lane, draw }));
  });

  const top = useRef(0);
  const first = rows.findIndex(({ lane }) => lane === index);
  const last = first + (parts[index]?.length ?? 0);
  top.current = Math.max(0, Math.min(first, rows.length - room, Math.max(top.current, last - room + 1)));
  const box = useClick((x, y) => {
    const time = scale.start + ((x - labels) / scale.cells) * (scale.end - scale.start);
    const lane = y < head.length ? index : (rows[top.current + y - head.length]?.lane ?? index);
    onPick(lane, x < labels ? undefined : Math.round(time / 900_000) * 900_000);
  });
  return (
    <Box ref={box} flexDirection="column">
      <Lines lines={[...head, ...rows.slice(top.current, top.current + room).map(({ draw }) => draw())]} />
    </Box>
  );
}
