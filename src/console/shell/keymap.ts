import type { Input } from '../terminal/keyboard.ts';
import { type Binding, bindingsOf, type KeySet } from './keys.ts';
import type { Preferences } from './preferences.ts';
import { Signal } from './signal.ts';

/** A promise that it returns is awaited: a string is shown as its result, and an error as its refusal. */
export type Run = () => unknown;

/** What an action does here. `unavailable` says why it cannot just now; with no handler it is not offered. */
export type Handler = Run | { run: Run; unavailable?: string | false } | false | undefined;

export interface Offer {
  layer: string;
  set: KeySet;
  handlers: { current: Record<string, Handler> };
}

/** Sees input before any key set does, and returns true to keep it. */
export interface Reader {
  layer: string;
  read: { current: (input: Input) => boolean };
}

export interface LiveAction extends Binding {
  section: string;
  run: Run;
  unavailable: string | undefined;
}

/** Keys that hold under every view and screen. */
export const EVERYWHERE = '*';

/** Which actions the components now on screen offer. */
export class Keymap extends Signal {
  private readonly offers = new Set<Offer>();
  readonly readers = new Set<Reader>();

  constructor(private readonly preferences: Preferences) {
    super();
  }

  add(offer: Offer): () => void {
    this.offers.add(offer);
    this.changed();
    return () => {
      this.offers.delete(offer);
      this.changed();
    };
  }

  /** The actions of these layers, each with only the keys that would really run it. */
  actions(layers: readonly string[]): LiveAction[] {
    const offers = layers.flatMap((layer) => [...this.offers].filter((offer) => offer.layer === layer));
    const actions = offers.flatMap(({ set, handlers }) =>
      bindingsOf(set, this.preferences.values.keys).flatMap((binding): LiveAction[] => {
        const handler = handlers.current[binding.name];
        if (!handler) return [];
        const { run, unavailable } = typeof handler === 'function' ? { run: handler, unavailable: '' } : handler;
        return [{ ...binding, section: set.title, run, unavailable: unavailable || undefined }];
      }),
    );
    const taken = new Set<string>();
    for (const action of actions.toSorted((a, b) => Number(b.rebound) - Number(a.rebound))) {
      action.keys = action.keys.filter((key) => !taken.has(key));
      for (const key of action.keys) taken.add(key);
    }
    return actions;
  }

  /** Why a key that these layers know does nothing just now. */
  excuse(layers: readonly string[], key: string): string | undefined {
    return [...this.offers]
      .filter(({ layer }) => layers.includes(layer))
      .flatMap(({ set }) => bindingsOf(set, this.preferences.values.keys))
      .find(({ keys, otherwise }) => otherwise && keys.includes(key))?.otherwise;
  }

  /** The first key of an action, for a hint in running text. */
  keyOf<Name extends string>(set: KeySet<Name>, name: Name): string {
    const binding = bindingsOf(set, this.preferences.values.keys).find((each) => each.name === name);
    return binding?.keys[0] ?? `:${binding?.label}`;
  }
}
