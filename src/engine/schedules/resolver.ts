import { Refusal } from '../../contract/errors.ts';
import { CALENDARS, type CalendarSlot, type ScheduleConfig } from '../../contract/schedules/config.ts';
import type { ShiftSource } from '../../contract/schedules/shifts.ts';
import { plainLine, shorten } from '../../contract/text.ts';
import type { Calendar } from './ical/events.ts';
import { Layer } from './layers.ts';
import { type FindPerson, staffOf } from './people.ts';
import { type Claim, type Period, remembering, replaceWithin, settle, within } from './periods.ts';
import { type Span, wallClock } from './wall-clock.ts';

/** An override made with a command or a key, which lives outside the config. */
export interface MadeOverride extends Span {
  id: number;
  users: string[];
  madeAt?: number;
}

export interface TakenSwap extends Span {
  id: number;
  user: string;
  taker: string;
  takenAt?: number;
}

/** All that decides one schedule's shifts. Overrides and swaps are oldest first. */
export interface Plan {
  config: ScheduleConfig;
  overrides?: readonly MadeOverride[];
  swaps?: readonly TakenSwap[];
  calendars?: Partial<Record<CalendarSlot, Calendar>>;
}

export interface Roster {
  plan(schedule: string): Plan | undefined;
  findPerson: FindPerson;
}

/** One line of a timeline beneath the final one. */
export interface Row {
  kind: 'layer' | 'calendar' | 'overrides';
  name: string;
  id?: string;
  claims: Claim[];
}

/** Someone who cannot be paged, so whoever is beneath them is on call instead. */
export interface UnknownName extends Span {
  name: string;
  source: ShiftSource;
}

export interface Resolved {
  periods: Period[];
  /** In the order they are written, with overrides last. */
  rows: Row[];
  unknown: UnknownName[];
}

/** Each kind of source outranks every level of the kinds before it. */
const TIER = { calendar: 0, layers: 1e7, overrides_calendar: 2e7, overrides: 3e7, made: 4e7 };
const MOST_SHIFTS = 200_000;

/** Who is on call through a range of time, and why. Pure: the same roster and range always give the same answer. */
export function resolve(roster: Roster, schedule: string, range: Span): Resolved {
  return new Resolution(roster, range).of(schedule);
}

interface Compiled {
  layers: { layer: Layer; rank: number }[];
  overrides: (Span & { users: string[]; rank: number; source: ShiftSource })[];
}

const compiled = new WeakMap<ScheduleConfig, Compiled>();

function compile(config: ScheduleConfig): Compiled {
  const known = compiled.get(config);
  if (known) return known;
  const ranker = (tier: number): ((level: number | undefined) => number) => {
    let highest = -1;
    return (written) => {
      const level = written ?? highest + 1;
      highest = Math.max(highest, level);
      return tier + level;
    };
  };
  const [layerRank, overrideRank] = [ranker(TIER.layers), ranker(TIER.overrides)];
  const fresh: Compiled = {
    layers: (config.layers ?? []).map((layer) => ({
      layer: new Layer(layer, config.timezone),
      rank: layerRank(layer.level),
    })),
    overrides: (config.overrides ?? []).map(({ id, name, user, users, from, to, level, timezone }, position) => {
      const clock = wallClock(timezone ?? config.timezone);
      return {
        start: clock.read(from),
        end: clock.read(to),
        users: user === undefined ? (users ?? []) : [user],
        rank: overrideRank(level),
        source: { kind: 'override', schedule: config.name, position, id, name },
      };
    }),
  };
  compiled.set(config, fresh);
  return fresh;
}

/** The overrides written in a schedule's config, as instants. */
export function writtenOverrides(config: ScheduleConfig): Compiled['overrides'] {
  return compile(config).overrides;
}

class Resolution {
  private readonly done = new Map<string, Resolved>();
  private claimed = 0;

  constructor(
    private readonly roster: Roster,
    private readonly range: Span,
  ) {}

  of(schedule: string): Resolved {
    const known = this.done.get(schedule);
    if (known) return known;
    // Entered before it is filled: `apply` refuses cycles, and one that got in anyway would meet an empty schedule.
    const resolved: Resolved = { periods: [], rows: [], unknown: [] };
    this.done.set(schedule, resolved);
    const plan = this.roster.plan(schedule);
    if (!plan) return resolved;
    const [primary = [], overrides = []] = CALENDARS.map((slot) => this.calendar(plan, slot, resolved.unknown));
    resolved.rows = [
      ...primary,
      ...this.layers(plan.config, resolved.unknown),
      ...overrides,
      ...this.overrides(plan, resolved.unknown),
    ];
    resolved.periods = this.swapped(plan, settle(resolved.rows.flatMap((row) => row.claims)), resolved.unknown);
    return resolved;
  }

  private layers(config: ScheduleConfig, unknown: UnknownName[]): Row[] {
    return compile(config).layers.map(({ layer, rank }, position) => {
      const { id, name } = layer.config;
      const source: ShiftSource = { kind: 'layer', schedule: config.name, position, id, name };
      const claims: Claim[] = [];
      for (const shift of layer.shifts(this.range.start, this.range.end)) {
        for (const member of shift.members) {
          if (typeof member === 'string') {
            if (this.exists(member)) this.claim(claims, shift, rank, { user: member, sources: [source] });
            else unknown.push({ start: shift.start, end: shift.end, name: member, source });
            continue;
          }
          const through = remembering(({ user, sources }) => ({ user, sources: [source, ...sources] }));
          for (const period of within(this.of(member.schedule).periods, shift)) {
            for (const holder of period.holders) this.claim(claims, period, rank, through(holder));
          }
        }
      }
      return { kind: 'layer', name: name ?? `layer ${position + 1}`, id, claims };
    });
  }

  private calendar({ config, calendars }: Plan, slot: CalendarSlot, unknown: UnknownName[]): Row[] {
    if (!config[slot]) return [];
    const claims: Claim[] = [];
    const shown = (text: string): string => shorten(plainLine(text), 100);
    for (const event of calendars?.[slot]?.events(this.range) ?? []) {
      const staff = staffOf(event, this.roster.findPerson);
      const [id, name] = [shown(event.uid), shown(event.summary)];
      const source: ShiftSource = { kind: 'calendar', schedule: config.name, slot, id, name };
      for (const user of staff.users) this.claim(claims, event, TIER[slot] + staff.level, { user, sources: [source] });
      for (const name of staff.unknown) unknown.push({ start: event.start, end: event.end, name: shown(name), source });
    }
    return [{ kind: 'calendar', name: slot.replace('_', ' '), claims }];
  }

  private overrides({ config, overrides = [] }: Plan, unknown: UnknownName[]): Row[] {
    const claims: Claim[] = [];
    const add = (override: Span & { users: string[] }, rank: number, source: ShiftSource): void => {
      for (const user of override.users) {
        if (this.exists(user)) this.claim(claims, override, rank, { user, sources: [source] });
        else unknown.push({ start: override.start, end: override.end, name: user, source });
      }
    };
    for (const override of compile(config).overrides) {
      if (this.touches(override)) add(override, override.rank, override.source);
    }
    for (const [index, override] of overrides.entries()) {
      if (!this.touches(override)) continue;
      add(override, TIER.made + index, { kind: 'override', schedule: config.name, id: String(override.id) });
    }
    return claims.length > 0 ? [{ kind: 'overrides', name: 'overrides', claims }] : [];
  }

  private swapped({ config, overrides = [], swaps = [] }: Plan, settled: Period[], unknown: UnknownName[]): Period[] {
    let periods = settled;
    const near = swaps.length > 0 ? overrides.filter((override) => this.touches(override)) : [];
    const madeAt = new Map<string | undefined, number | undefined>(near.map((each) => [String(each.id), each.madeAt]));
    for (const swap of swaps) {
      if (!this.touches(swap)) continue;
      const source: ShiftSource = { kind: 'swap', schedule: config.name, id: String(swap.id), replaces: swap.user };
      if (!this.exists(swap.taker)) {
        unknown.push({ start: swap.start, end: swap.end, name: swap.taker, source });
        continue;
      }
      // Whoever gave a shift away, and then puts themselves back on for part of it, means to be paged.
      const later = ({ kind, id, position }: ShiftSource): boolean =>
        kind === 'override' &&
        position === undefined &&
        (madeAt.get(id) ?? 0) > (swap.takenAt ?? Number.POSITIVE_INFINITY);
      periods = replaceWithin(periods, swap, (holder) =>
        holder.user === swap.user && !holder.sources.some(later)
          ? { user: swap.taker, sources: [...holder.sources, source] }
          : holder,
      );
    }
    return periods;
  }

  private exists(user: string): boolean {
    return this.roster.findPerson(user) === user;
  }

  private touches({ start, end }: Span): boolean {
    return start < this.range.end && end > this.range.start;
  }

  private claim(claims: Claim[], span: Span, rank: number, holder: Claim['holder']): void {
    if (++this.claimed > MOST_SHIFTS) {
      throw new Refusal('too_large', `That range holds more than ${MOST_SHIFTS} shifts; ask for a shorter one.`);
    }
    const [start, end] = [Math.max(span.start, this.range.start), Math.min(span.end, this.range.end)];
    if (start < end) claims.push({ start, end, rank, holder });
  }
}
