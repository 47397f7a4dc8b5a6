import type { DOMElement } from 'ink';
import { createContext, type RefObject, useContext, useEffect, useLayoutEffect, useRef, useState } from 'react';
import type { Input } from '../terminal/keyboard.ts';
import { EVERYWHERE, type Handler } from './keymap.ts';
import type { KeySet } from './keys.ts';
import type { Session, Update } from './session.ts';
import type { HeaderItem, Shell } from './shell.ts';
import { useSignal } from './signal.ts';

export const ShellContext = createContext<Shell | undefined>(undefined);
export const LayerContext = createContext(EVERYWHERE);
/** False in a view that is kept but out of sight, so that it costs nothing. */
export const VisibleContext = createContext(true);

export function useShell(): Shell {
  const shell = useContext(ShellContext);
  if (!shell) throw new Error('this component must be drawn inside the console');
  return shell;
}

/** Who is signed in, the counts, and whether the daemon answers. */
export function useSession(): Session {
  return useSignal(useShell().session);
}

export function useLatest<Value>(value: Value): { current: Value } {
  const latest = useRef(value);
  latest.current = value;
  return latest;
}

/** Offers these actions for as long as the component's view or screen is in front. */
export function useKeys<Name extends string>(set: KeySet<Name>, handlers: Record<NoInfer<Name>, Handler>): void {
  const { keymap } = useShell();
  const layer = useContext(LayerContext);
  const latest = useLatest<Record<string, Handler>>(handlers);
  useLayoutEffect(() => keymap.add({ layer, set, handlers: latest }), [keymap, layer, set, latest]);
  const offered = Object.values(handlers).map(Boolean).join();
  useLayoutEffect(() => void (offered && keymap.changed()), [keymap, offered]);
}

/** Reads input before any key set does. Return true to keep it. */
export function useRawInput(read: (input: Input) => boolean): void {
  const { keymap } = useShell();
  const layer = useContext(LayerContext);
  const latest = useLatest(read);
  useLayoutEffect(() => {
    const reader = { layer, read: latest };
    keymap.readers.add(reader);
    return () => void keymap.readers.delete(reader);
  }, [keymap, layer, latest]);
}

/** A ref for a `Box`; a click inside it is reported from its top left corner. */
export function useClick(onClick: (x: number, y: number) => void): RefObject<DOMElement | null> {
  const box = useRef<DOMElement>(null);
  useRawInput((input) => {
    const size = box.current?.yogaNode?.getComputedLayout();
    if (input.kind !== 'click' || !size) return false;
    let { x, y } = input;
    for (let node = box.current ?? undefined; node; node = node.parentNode) {
      x -= node.yogaNode?.getComputedLeft() ?? 0;
      y -= node.yogaNode?.getComputedTop() ?? 0;
    }
    const inside = x >= 0 && y >= 0 && x < size.width && y < size.height;
    if (inside) onClick(x, y);
    return inside;
  });
  return box;
}

/** Hears each update from the daemon, in sight or not. */
export function useUpdates(listener: (update: Update) => void): void {
  const { session } = useShell();
  const latest = useLatest(listener);
  useLayoutEffect(() => session.listen((update) => latest.current(update)), [session, latest]);
}

/** The daemon's time, drawing again each `step` ms. Take the longest step that reads right: a frame is not free. */
export function useNow(step = 10_000): number {
  const { session } = useShell();
  const visible = useContext(VisibleContext);
  const [, setTick] = useState(0);
  useEffect(() => {
    if (!visible) return;
    let timer: NodeJS.Timeout;
    // On the clock's own beat, so that every component's tick shares one frame.
    const wait = (): void => {
      timer = setTimeout(tick, step - (session.now() % step) + 5);
    };
    const tick = (): void => {
      setTick((count) => count + 1);
      wait();
    };
    wait();
    return () => clearTimeout(timer);
  }, [session, step, visible]);
  return session.now();
}

/** Shows `item` in the header while it is given. */
export function useHeaderItem(name: string, item: HeaderItem | false | undefined): void {
  const { header } = useShell();
  const content = item && JSON.stringify(item);
  useLayoutEffect(() => {
    if (!content) return;
    header.items.set(name, JSON.parse(content));
    header.changed();
    return () => {
      header.items.delete(name);
      header.changed();
    };
  }, [header, name, content]);
}
