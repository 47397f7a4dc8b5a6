import { DAY, WEEK } from '../../../contract/duration.ts';
import { type Cycle, type Forecast, forecast, learnError, newCycle, record } from './cycle.ts';
import { addTo, type Band, type Moments, type Point, type Reading, type Rule, severityOf } from './reading.ts';
import {
  accept,
  type Extremes,
  newUsualRange,
  propose,
  rememberFault,
  type UsualRange,
  widen,
  withdrawProposals,
} from './usual-range.ts';

/**
 * The ways a series is looked at: its value; its surprise, the distance from the daily and weekly forecast; and its
 * jump, the surprise beside the last few points'. Averages over longer spans show shifts that noise hides in one point.
 */
const VIEWS = [
  { input: 'value', span: 1 },
  { input: 'value', span: 4 },
  { input: 'value', span: 16 },
  { input: 'surprise', span: 1 },
  { input: 'surprise', span: 4 },
  { input: 'surprise', span: 16 },
  { input: 'jump', span: 1 },
] as const;
const [VALUE, SURPRISE] = [0, 3];
type Inputs = Partial<Record<(typeof VIEWS)[number]['input'], number>>;

/** Two sigma lies past the usual extreme by one standard deviation and this share of the extreme's own reach. */
const MARGIN = 0.2;
/** That margin is twice as wide after this many points as it will be in the end, since young records fall often. */
const YOUTH = 100;
/** No change under this share of the level is news, however steady the series. */
const RESOLUTION = 0.01;
const MOMENTS_MEMORY = 2000;
const JUMP_SPAN = 4;
const CALM_POINTS = 6;
const BRIEF_POINTS = 2;
/** A fault's first points are left out when its level is adopted, and there must be as many again to adopt. */
const ONSET_POINTS = 18;

interface View {
  average: number;
  /** Of the average, from those of its points. */
  tolerance: number;
  points: number;
  since: number;
  healthy: Moments;
}

interface Fault {
  since: number;
  points: number;
  /** Points that were past the sensitivity by themselves. */
  outliers: number;
  calm: number;
  recent: Inputs[];
  extremes: Extremes;
  settled: Extremes;
}

/** Plain JSON of bounded size. */
export interface Learned {
  method: 'learned';
  last: number | null;
  cycle: Cycle;
  /** How far the last few points ran from their forecast. */
  offset: number;
  /** How far an adopted level lies from the forecast, until the medians catch up with it. */
  shift?: { by: number; until: number };
  views: View[];
  usual: UsualRange;
  fault: Fault | null;
}

/** How one view is judged now. Up and down have each their own sigma, since bursts go one way. */
interface Scale {
  centre: number;
  up: number;
  down: number;
  isUsual(value: number): boolean;
}

export function newLearned(): Learned {
  const views = VIEWS.map(() => ({
    average: 0,
    tolerance: 0,
    points: 0,
    since: 0,
    healthy: { count: 0, mean: 0, variance: 0 },
  }));
  return { method: 'learned', last: null, cycle: newCycle(), offset: 0, views, usual: newUsualRange(), fault: null };
}

const distanceFrom = ({ low, high }: Forecast, value: number): number => value - Math.min(high, Math.max(low, value));

function inputsOf(value: number, ahead: Forecast | undefined, offset: number): Inputs {
  if (!ahead) return { value };
  const surprise = distanceFrom(ahead, value);
  // A jump back towards the forecast is a recovery.
  const jump = Math.max(Math.min(0, surprise), Math.min(Math.max(0, surprise), distanceFrom(ahead, value - offset)));
  return { value, surprise: surprise / ahead.noise, jump: jump / ahead.noise };
}

function isReady({ points, since }: View, { input, span }: (typeof VIEWS)[number], at: number, rule: Rule): boolean {
  if (!rule.cyclic && input === 'value') return points > Math.max(12, 3 * span);
  return (input === 'value' && points > 288) || (points > 48 && at - since > DAY);
}

function scaleOf(view: View, [low, high]: [number, number], level: number, rule: Rule): Scale {
  const { tolerance } = view;
  const resolution = Math.max(level * RESOLUTION, 1e-9);
  const [floor, slack] = [Math.max(tolerance, resolution), Math.max(tolerance, resolution / 2)];
  const centre = Math.min(high, Math.max(low, view.healthy.mean));
  const deviation = Math.sqrt(view.healthy.variance);
  const sigma = (reach: number): number =>
    (reach + (reach * MARGIN + deviation) * (1 + YOUTH / view.points) + floor) / 2;
  const isUsual = (value: number): boolean => value <= high + slack && (!rule.falls || value >= low - slack);
  return { centre, up: sigma(high - centre), down: sigma(centre - low), isUsual };
}

/** What lies within a point's tolerance teaches only half, or one failed run in a quiet hour would make 100% usual. */
function lessonOf({ average, healthy, tolerance }: View): [number, number] {
  const excused = healthy.count ? Math.max(-tolerance, Math.min(tolerance, average - healthy.mean)) / 2 : 0;
  const lesson = Number((average - excused).toPrecision(6));
  return [lesson, lesson];
}

function shiftAt({ shift, offset }: Learned, at: number): number {
  return shift && at < shift.until && Math.abs(offset - shift.by) < Math.abs(offset) ? shift.by : 0;
}

/** The values that would pass, were this point judged alone. */
function bandOf(
  scales: (Scale | undefined)[],
  ahead: Forecast | undefined,
  shift: number,
  sigmas: number,
): Band | null {
  const [value, surprise] = [scales[VALUE], scales[SURPRISE]];
  if (!value) return null;
  const expected = ahead ? ahead.expected + shift : value.centre;
  let low = value.centre - sigmas * value.down;
  let high = value.centre + sigmas * value.up;
  if (ahead && surprise) {
    low = Math.max(low, ahead.low + ahead.noise * (surprise.centre - sigmas * surprise.down));
    high = Math.min(high, ahead.high + ahead.noise * (surprise.centre + sigmas * surprise.up));
  }
  return { expected, low: Math.min(low, expected), high: Math.max(high, expected) };
}

function findingOf({ views }: Learned, scales: (Scale | undefined)[], rule: Rule): Reading['finding'] {
  let worst: Reading['finding'] = null;
  for (const [index, { span }] of VIEWS.entries()) {
    const scale = scales[index];
    if (!scale) continue;
    const distance = (views[index]?.average ?? 0) - scale.centre;
    const sigmas = distance >= 0 ? distance / scale.up : rule.falls ? -distance / scale.down : 0;
    if (sigmas <= rule.sensitivity) continue;
    // Of findings that are equally severe, the one over the fewest points is the easiest to believe.
    if (worst && (worst.severity === severityOf(sigmas) ? span >= worst.span : sigmas < worst.sigmas)) continue;
    const seen = views[VIEWS.findIndex((view) => view.span === span)]?.average ?? 0;
    worst = { severity: severityOf(sigmas), sigmas, direction: distance > 0 ? 'above' : 'below', seen, span };
  }
  return worst;
}

/** Long averages lag, so recovery is judged by the last few points themselves. */
function hasRecovered({ views }: Learned, fault: Fault, scales: (Scale | undefined)[], inputs: Inputs): boolean {
  fault.recent = [...fault.recent, inputs].slice(-CALM_POINTS);
  const unusual = VIEWS.map((view, index) => ({ ...view, scale: scales[index], index })).filter(
    ({ scale, index }) => scale?.isUsual(views[index]?.average ?? 0) === false,
  );
  fault.calm = unusual.some(({ span }) => span === 1) ? 0 : fault.calm + 1;
  const lately = (input: keyof Inputs): number =>
    fault.recent.reduce((sum, recent) => sum + (recent[input] ?? 0), 0) / fault.recent.length;
  return fault.calm >= CALM_POINTS && unusual.every(({ scale, input }) => scale?.isUsual(lately(input)));
}

function learn(state: Learned, at: number, scales: (Scale | undefined)[], extremes: Extremes, rule: Rule): void {
  state.views.forEach((view, index) => {
    // A plunge that raises no alert must not blunt the watch for rises.
    const scale = scales[index];
    const least = scale && !rule.falls ? scale.centre - scale.up : view.average;
    if (extremes[index]) addTo(view.healthy, Math.max(least, view.average), MOMENTS_MEMORY);
  });
  const unjudged = extremes.map((range, index) => (scales[index] ? null : range));
  if (unjudged.some(Boolean)) accept(state.usual, at, unjudged);
  propose(state.usual, at, extremes);
}

function endFault(state: Learned, fault: Fault, at: number, rule: Rule): void {
  const brief = fault.outliers <= BRIEF_POINTS && fault.points <= 4 * CALM_POINTS;
  // What happened on the first day cannot be told from the daily cycle.
  if (rule.cyclic && fault.since - (state.views[VALUE]?.since ?? 0) < DAY) accept(state.usual, at, fault.extremes);
  else
    rememberFault(state.usual, {
      at,
      kind: brief ? 'blip' : rule.cyclic ? 'burst' : 'outage',
      extremes: fault.extremes,
    });
  for (const view of state.views) view.average = view.healthy.mean;
  state.fault = null;
}

/** Judges a point by those before it, then learns from it unless it is part of a fault. */
export function observeLearned(state: Learned, { at, value, tolerance = 0 }: Point, rule: Rule): Reading {
  const [under, over] = state.usual.extremes[SURPRISE] ?? [0, 0];
  const ahead = forecast(state.cycle, at, over - under);
  const inputs = inputsOf(value, ahead, state.offset);
  const level = Math.abs(state.views[VALUE]?.healthy.mean ?? 0);
  const extremes: Extremes = VIEWS.map(() => null);
  const scales = VIEWS.map((kind, index) => {
    const [view, input, usual] = [state.views[index], inputs[kind.input], state.usual.extremes[index]];
    if (!view || input === undefined) return undefined;
    if (view.points++ === 0) view.since = at;
    const weight = 1 / Math.min(view.points, kind.span);
    view.average += (input - view.average) * weight;
    const own = kind.input === 'value' ? tolerance : tolerance / Math.min(1, ahead?.noise ?? 1);
    view.tolerance = Math.hypot(view.tolerance * (1 - weight), own * weight);
    if (view.points >= kind.span) extremes[index] = lessonOf(view);
    return usual && isReady(view, kind, at, rule) ? scaleOf(view, usual, level, rule) : undefined;
  });
  const band = bandOf(scales, ahead, shiftAt(state, at), rule.sensitivity);
  const finding = findingOf(state, scales, rule);
  const sinceLastPoint = at - (state.last ?? at);
  state.last = at;
  record(state.cycle, value);
  const error = ahead && Math.abs(value - ahead.expected - state.offset);
  if (ahead) state.offset += (value - ahead.expected - state.offset) / JUMP_SPAN;

  if (finding && !state.fault) {
    state.fault = { since: at, points: 0, outliers: 0, calm: 0, recent: [], extremes: [], settled: [] };
    withdrawProposals(state.usual);
  }
  const { fault } = state;
  if (!fault) {
    if (error !== undefined) learnError(state.cycle, error, sinceLastPoint);
    learn(state, at, scales, extremes, rule);
    return { band, finding, state: 'normal' };
  }
  widen(fault.extremes, extremes);
  if (++fault.points > ONSET_POINTS) widen(fault.settled, extremes);
  if (finding && (finding.span === 1 || (band && (value < band.low || value > band.high)))) fault.outliers++;
  if (hasRecovered(state, fault, scales, inputs)) {
    endFault(state, fault, at, rule);
    state.offset = ahead ? value - ahead.expected : 0;
    return { band, finding: null, state: 'normal' };
  }
  const lasting = at - fault.since >= DAY && fault.points >= 2 * ONSET_POINTS;
  if (!lasting || value > (rule.neverNormal ?? value)) return { band, finding, state: 'faulty' };
  accept(state.usual, at, fault.settled);
  state.shift = { by: state.offset, until: at + 3 * WEEK };
  state.fault = null;
  return { band, finding: null, state: 'adopted' };
}
