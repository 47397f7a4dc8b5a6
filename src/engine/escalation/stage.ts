import type { EventType } from '../../contract/events.ts';
import type { GroupRow } from '../alerts/tables.ts';
import type { Recipient } from '../delivery/service.ts';
import type { Fallback } from './progress.ts';
import type { World } from './world.ts';

/** Where an escalation acts: the store, or a rehearsal that only takes note. So a forecast runs the code that pages. */
export interface Stage {
  readonly world: World;
  readonly now: number;
  readonly group: Pick<GroupRow, 'severity'>;
  say<Data extends object>(type: EventType<Data>, data: Data): void;
  /** Gives the delivery's id. */
  deliver(destination: string, to?: Recipient, request?: string): number;
  paged(user: string): void;
  /** Asks the service behind a fallback whether someone acknowledged there; false if it cannot tell. */
  ask(fallback: Fallback): boolean;
  resolve(why: string): void;
}
