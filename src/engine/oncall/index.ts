import type { Feature } from '../kernel.ts';
import { erasureHandlers, removal } from './erase.ts';
import { notesAreKept, trimNotes } from './notes.ts';
import { spareShiftKind } from './spare-shifts.ts';

/** What Grafana OnCall's API needs of the engine, and no other feature has. */
export const oncall: Feature = {
  kinds: () => [spareShiftKind],
  handlers: erasureHandlers,
  jobs: [removal],
  reactions: [notesAreKept],
  trim: trimNotes,
};
