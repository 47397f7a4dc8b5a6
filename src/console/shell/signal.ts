import { useSyncExternalStore } from 'react';

/** State that lives outside React and says when it has changed. */
export class Signal {
  private version = 0;
  private readonly watchers = new Set<() => void>();

  readonly watch = (watcher: () => void): (() => void) => {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  };

  readonly current = (): number => this.version;

  changed(): void {
    this.version++;
    for (const watcher of this.watchers) watcher();
  }
}

/** Draws the component again whenever `signal` changes. */
export function useSignal<S extends Signal>(signal: S): S {
  useSyncExternalStore(signal.watch, signal.current);
  return signal;
}
