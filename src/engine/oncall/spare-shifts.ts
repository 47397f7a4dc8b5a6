import { z } from 'zod';
import { name } from '../../contract/fields.ts';
import { layerConfig, overrideConfig, scheduleConfig } from '../../contract/schedules/config.ts';
import type { ConfigKind } from '../kernel.ts';

const spareShift = z
  .strictObject({ name, layer: layerConfig.optional(), override: overrideConfig.optional() })
  .refine(({ layer, override }) => !layer !== !override, 'a spare shift has either `layer` or `override`');
type SpareShift = z.infer<typeof spareShift>;

declare module '../../contract/config.ts' {
  interface Resources {
    spare_shifts: SpareShift;
  }
}

/** OnCall's clients make a shift first and its schedule after. Until then it waits here, and puts nobody on call. */
export const spareShiftKind: ConfigKind<SpareShift> = {
  kind: 'spare_shifts',
  schema: spareShift,
  check({ name, layer, override }, { refuse }) {
    const alone = scheduleConfig.safeParse({ name, layers: layer && [layer], overrides: override && [override] });
    for (const { path, message } of alone.error?.issues ?? []) {
      refuse([layer ? 'layer' : 'override', ...path.slice(2).map(String)], message);
    }
  },
};
