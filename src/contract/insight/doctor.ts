import { z } from 'zod';
import { instant, mapOf, time } from '../fields.ts';
import { operation } from '../operation.ts';

const finding = z.object({
  check: z.string(),
  level: z.enum(['serious', 'warning']).describe('Serious: a page may be lost'),
  subject: z.string(),
  message: z.string(),
  fix: z.string(),
});
export type DoctorFinding = z.infer<typeof finding>;

const word = z.string().max(200);

const terminal = z.strictObject({
  term: word,
  locale: word,
  tmux: mapOf(word, word, 100).optional().describe("tmux's options, when the caller runs inside it"),
});
export type TerminalFacts = z.infer<typeof terminal>;

export const doctorOperations = {
  'doctor.check': operation({
    summary: 'Say whether a page would get through, and how to fix what stands in its way',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ clock: instant.optional().describe("The caller's time"), terminal: terminal.optional() }),
    output: z.object({ at: time, checks: z.array(z.string()), findings: z.array(finding).describe('Serious first') }),
  }),
};
