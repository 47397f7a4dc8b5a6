import { marksIn } from '../config/marks.ts';
import type { Review, View } from '../kernel.ts';
import { serviceOf } from './channels.ts';

/** A destination that only carries people's channels has nowhere to put a `send`; better heard now than at 03:00. */
export async function warnOfUnaddressed({ engine }: View, { config, kinds, warn }: Review): Promise<void> {
  for (const { kind, schema } of engine.kinds.filter((each) => ['chains', 'settings'].includes(each.kind))) {
    if (!kinds.has(kind) && !kinds.has('destinations')) continue;
    for (const { id, name, value } of config.resources.filter((resource) => resource.kind === kind)) {
      const named = [...marksIn(schema, value)].flatMap((mark) => (mark.names === 'destinations' ? [mark.value] : []));
      for (const destination of new Set(named)) {
        const found = serviceOf({ config, engine }, String(destination));
        const missing = found?.service.lacks?.(found.destination);
        const sender = kind === 'chains' ? `chain "${name}"` : 'a setting';
        if (missing) warn(id, `${sender} sends to ${destination}, which has no \`${missing}\` to send to; set it`);
      }
    }
  }
}
