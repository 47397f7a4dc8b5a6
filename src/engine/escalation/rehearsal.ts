import { consolePaged } from '../../contract/deliveries.ts';
import { iso } from '../../contract/duration.ts';
import { escalationEvents, type Selection, someOf } from '../../contract/escalation/events.ts';
import type { Prospect } from '../../contract/escalation/index.ts';
import type { EventType } from '../../contract/events.ts';
import { webhookEvents } from '../../contract/webhooks.ts';
import type { Recipient } from '../delivery/service.ts';
import type { Stage } from './stage.ts';
import type { World } from './world.ts';

/** A stage on which nothing happens: it only notes what one moment would bring. */
export class Rehearsal implements Stage {
  readonly pages: Prospect['pages'] = [];
  readonly selections: (Selection & { step: number })[] = [];
  resolves = false;
  reachesNobody = false;

  constructor(
    readonly world: World,
    readonly now: number,
    readonly group: Stage['group'],
  ) {}

  say<Data extends object>({ type }: EventType<Data>, data: Data): void {
    if (type === escalationEvents.notified.type) this.selections.push(data as Selection & { step: number });
    else if (type === escalationEvents.reachedNobody.type) this.reachesNobody = true;
    else if (type === webhookEvents.asked.type) {
      const { webhook, user = null } = data as { webhook: string; user?: string };
      this.pages.push({ user, channel: user && 'webhook', destination: webhook });
    } else if (type === consolePaged.type) {
      this.pages.push({ user: (data as { user: string }).user, channel: 'console', destination: null });
    }
  }

  deliver(destination: string, to?: Recipient): number {
    this.pages.push({ user: to?.name ?? null, channel: to?.channel ?? null, destination });
    return 0;
  }

  paged(): void {}

  ask(): boolean {
    return false;
  }

  resolve(): void {
    this.resolves = true;
  }

  /** Undefined when the moment brings nothing that anyone would notice. */
  prospect(): Prospect | undefined {
    const text = this.words();
    return text ? { at: iso(this.now), text, pages: this.pages } : undefined;
  }

  /** People before destinations, and a team by its name: the NEXT column is narrow. */
  private words(): string {
    const { pages, selections } = this;
    const destinations = [...new Set(pages.flatMap(({ user, destination }) => (user ? [] : (destination ?? []))))];
    if (this.reachesNobody && pages.every(({ destination }) => !destination)) return 'REACHES NOBODY';
    if (this.reachesNobody) return `last resort ${destinations.at(-1)}`;
    const people = new Set<string>();
    const chosen = new Map(selections.flatMap((each) => each.people.map(({ user }) => [user, each])));
    for (const { user, channel } of pages) {
      if (!user) continue;
      const selection = chosen.get(user);
      if (!selection) people.add(`${user} by ${channel}`);
      else people.add(selection.kind === 'team' && selection.name ? selection.name : user);
    }
    return someOf(people.size > 0 ? [...people] : destinations, 3) || (this.resolves ? 'resolves' : '');
  }
}
