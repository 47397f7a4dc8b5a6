import { DAY } from '../../contract/duration.ts';
import { type LayerConfig, membersOf } from '../../contract/schedules/config.ts';
import { type Turns, turnsOf } from './turns.ts';
import { modulo, type Span, type WallClock, wallClock } from './wall-clock.ts';
import { Windows } from './windows.ts';

export interface LayerShift extends Span {
  members: ReturnType<typeof membersOf>;
}

/** One layer, ready to say whose turn it is. */
export class Layer {
  private readonly clock: WallClock;
  private readonly only: Windows | undefined;
  private readonly turns: Turns;
  private readonly active: Span;

  constructor(
    readonly config: LayerConfig,
    scheduleZone: string | undefined,
  ) {
    const zone = config.timezone ?? scheduleZone;
    this.clock = wallClock(zone);
    this.only = config.only && new Windows(config.only, zone);
    this.turns = turnsOf(config, config.start ? this.clock.readWall(config.start) : 0, this.only);
    const start = config.start ? this.clock.instant(this.clock.readWall(config.start)) : Number.NEGATIVE_INFINITY;
    this.active = {
      start: config.from ? this.clock.read(config.from) : start,
      end: config.until ? this.clock.read(config.until) : Number.POSITIVE_INFINITY,
    };
  }

  /** Its shifts between two instants, cut to them. */
  *shifts(from: number, to: number): Generator<LayerShift> {
    const { clock, active } = this;
    const { rotate, first_turn = 0, whole_shifts } = this.config;
    const earliest = Math.max(from, active.start);
    const latest = whole_shifts ? to : Math.min(to, active.end);
    if (earliest >= latest) return;
    // While the clock repeats an hour, a turn may have begun at a later reading than the present one.
    const lastReading = Math.max(clock.wall(latest), clock.wall(latest - DAY) + DAY);
    for (const turn of this.turns(clock.wall(earliest), lastReading)) {
      const begins = clock.instant(turn.start);
      if (whole_shifts && begins > active.end) return;
      if (whole_shifts && begins < active.start) continue;
      const [start, end] = [Math.max(earliest, begins), Math.min(latest, clock.instant(turn.end))];
      if (start >= end) continue;
      const members = membersOf(rotate[modulo(turn.number + first_turn, rotate.length)] ?? []);
      for (const span of this.only?.spans(start, end) ?? [{ start, end }]) yield { ...span, members };
    }
  }
}
