import { z } from 'zod';
import { nameOf, severity } from '../../contract/fields.ts';
import { type Severity, severityRank } from '../../contract/words.ts';
import type { Config } from '../config/config.ts';

export const lastResortSetting = z
  .union([nameOf('destinations'), z.strictObject({ to: nameOf('destinations'), min_severity: severity.optional() })])
  .optional()
  .describe('Where a group goes when its chain ends having reached nobody');

declare module '../../contract/config.ts' {
  interface Settings {
    last_resort?: z.infer<typeof lastResortSetting>;
  }
}

export function lastResortFor({ settings: { last_resort } }: Config, severity: Severity): string | undefined {
  if (typeof last_resort !== 'object') return last_resort;
  return severityRank(severity) < severityRank(last_resort.min_severity ?? 'info') ? undefined : last_resort.to;
}
