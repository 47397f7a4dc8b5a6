import { fail, LIMITS, overrun, run, spend } from './budget.ts';
import { TIME_FORMAT } from './filters/oncall.ts';
import { Cycler, Namespace, Range } from './objects.ts';
import { fixedZone } from './python/calendar.ts';
import { givenEntries } from './python/collections.ts';
import { DateTime, zoneAt } from './python/datetime.ts';
import { type Builtins, bind, takes } from './python/signature.ts';
import { readIsoTime } from './python/strptime.ts';
import { Callable, Dict, needInt, needText, type Value } from './python/values.ts';

const GLOBALS: Builtins<null> = {
  range: takes('start stop? step?', (_, ...args) => {
    const bounds = args.length === 1 ? [0, ...args.map(needInt)] : args.map(needInt);
    const [start = 0, stop = 0, step = 1] = bounds;
    if (step === 0) fail('the step of a range cannot be zero');
    if (!bounds.every(Number.isSafeInteger)) fail('the bounds of the range are too large');
    const length = Math.max(0, Math.ceil((stop - start) / step));
    if (length > LIMITS.range) overrun(`a range may hold at most ${LIMITS.range} numbers`);
    spend(length);
    const items = Array.from({ length }, (_item, index) => start + index * step);
    return new Range(step === 1 ? [start, stop] : bounds, items);
  }),
  dict: (_, args, keywords) => new Dict(givenEntries(args, keywords)),
  namespace: (_, args, keywords) => new Namespace(new Dict(givenEntries(args, keywords))),
  cycler: (_, args) => (args.length > 0 ? new Cycler(args) : fail('cycler needs values')),
  joiner: takes('sep?', (_, separator = ', ') => {
    let calls = 0;
    return new Callable('joiner', () => (calls++ === 0 ? '' : separator));
  }),
  time: takes('', () => {
    run.now ??= Date.now();
    return new DateTime(BigInt(Math.round(run.now * 1000)), fixedZone(0));
  }),
  // OnCall's manual shows this form, with ISO text and a zone, though OnCall has only the filter.
  datetimeformat_as_timezone: takes('value tz? format?', (_, value, tz = 'UTC', format = TIME_FORMAT) => {
    const time = value instanceof DateTime ? value : readIsoTime(needText(value));
    return time.inZone(zoneAt(needText(tz), time)).strftime(needText(format));
  }),
};

export const globalNamed = (name: string): Value | undefined => bind(GLOBALS, null, name);
