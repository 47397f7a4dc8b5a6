const UNITS = new Map(Object.entries({ ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9, m: 60e9, h: 3600e9 }));
const PART = /(\d+(?:\.\d*)?|\.\d+)(ns|[uµμ]s|ms|s|m|h)/gy;

/** Go's `time.Duration`. */
export class Duration {
  readonly nanoseconds: number;

  constructor(nanoseconds: number) {
    if (!(Math.abs(nanoseconds) < 2 ** 63)) throw new Error('a duration is at most 292 years');
    this.nanoseconds = Math.round(nanoseconds);
  }

  static parse(text: string): Duration {
    const unsigned = text.replace(/^[-+]/, '');
    let [nanoseconds, read] = [0, 0];
    for (const [part, amount, unit = ''] of unsigned.matchAll(PART)) {
      nanoseconds += Number(amount) * (UNITS.get(unit) ?? 0);
      read += part.length;
    }
    if (unsigned !== '0' && (read === 0 || read < unsigned.length)) {
      throw new Error(`"${text.slice(0, 60)}" is not a duration; write it like "1h30m", in ns, us, ms, s, m or h`);
    }
    return new Duration(text.startsWith('-') ? -nanoseconds : nanoseconds);
  }

  toString(): string {
    const size = Math.abs(this.nanoseconds);
    const sign = this.nanoseconds < 0 ? '-' : '';
    if (size === 0) return '0s';
    if (size < 1e3) return `${sign}${size}ns`;
    if (size < 1e6) return `${sign}${size / 1e3}µs`;
    if (size < 1e9) return `${sign}${size / 1e6}ms`;
    const [hours, minutes] = [Math.floor(size / 3600e9), Math.floor(size / 60e9)];
    const seconds = ((size % 60e9) / 1e9).toFixed(9).replace(/\.?0+$/, '');
    return `${sign}${hours ? `${hours}h` : ''}${minutes ? `${minutes % 60}m` : ''}${seconds}s`;
  }
}
