/** The only source of time in the daemon. */
export interface Clock {
  now(): number;
  /** Calls back at or soon after `time`, and returns a way to cancel. */
  at(time: number, callback: () => void): () => void;
}

// Timers count elapsed time, so waking each second is what notices a wall clock that was set forward.
const LONGEST_SLEEP = 1000;

export const systemClock: Clock = {
  now: () => Date.now(),
  at(time, callback) {
    const sleep = (): NodeJS.Timeout =>
      setTimeout(
        () => {
          if (Date.now() >= time) callback();
          else timer = sleep();
        },
        Math.max(0, Math.min(LONGEST_SLEEP, time - Date.now())),
      ).unref();
    let timer = sleep();
    return () => clearTimeout(timer);
  },
};

/** Time that moves only when told to: for tests, replay and backtests. */
export class VirtualClock implements Clock {
  private readonly alarms = new Set<{ time: number; callback: () => void }>();

  constructor(private time: number) {}

  now(): number {
    return this.time;
  }

  at(time: number, callback: () => void): () => void {
    const alarm = { time, callback };
    this.alarms.add(alarm);
    return () => this.alarms.delete(alarm);
  }

  set(time: number): void {
    this.time = time;
    const due = [...this.alarms].filter((alarm) => alarm.time <= time).sort((a, b) => a.time - b.time);
    for (const alarm of due) if (this.alarms.delete(alarm)) alarm.callback();
  }
}
