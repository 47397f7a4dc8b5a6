import { z } from 'zod';
import { name, state, time } from '../fields.ts';
import { operation } from '../operation.ts';

const sentence = z.object({
  at: time.nullable(),
  mark: z.enum(['yes', 'no', 'fault']).nullable().describe('It held or arrived; it did not; it went wrong'),
  text: z.string(),
});
export type Sentence = z.infer<typeof sentence>;

export const MARKS = { yes: '✓', no: '·', fault: '✗' } as const;

const explanation = z.object({
  number: z.number(),
  title: z.string(),
  state,
  config: z.number().nullable().describe('The config version that routed it'),
  user: z.string().nullable(),
  paged: z.boolean().describe('A message or a console page went to this user, or to anyone if none was named'),
  answer: z.string(),
  sections: z.array(z.object({ title: z.string(), sentences: z.array(sentence) })),
});
export type Explanation = z.infer<typeof explanation>;

export const whyOperations = {
  'groups.why': operation({
    summary: 'Explain how an alert group was routed and whom it paged, or why one person was or was not paged',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ number: z.int().positive(), user: name.optional() }),
    output: explanation,
  }),
};
