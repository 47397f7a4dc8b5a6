import { z } from 'zod';
import { name } from './fields.ts';

/** The source of groups that people open by hand. */
export const DIRECT_PAGE = 'direct-page';

/** Whom a direct page or a signal is aimed at, past the routes. */
export const target = z.strictObject({
  kind: z.enum(['user', 'team', 'schedule']),
  name,
  important: z.boolean().optional().describe("Use each person's important rules"),
});
export type Target = z.infer<typeof target>;

/** `ada`, `team platform`, `schedule primary` */
export function targetText({ kind, name }: Target): string {
  return kind === 'user' ? name : `${kind} ${name}`;
}
