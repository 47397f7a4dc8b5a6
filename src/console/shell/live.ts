import { useContext, useEffect, useRef, useState } from 'react';
import { messageOf } from '../../contract/errors.ts';
import type { Event } from '../../contract/events.ts';
import type { Input, OperationName, Output } from '../../contract/operations.ts';
import { useLatest, useShell, VisibleContext } from './hooks.ts';

export interface Live<Data> {
  /** Undefined until the first answer for this input; after that, the last good one. */
  data: Data | undefined;
  error: string | undefined;
  refresh(): void;
}

export interface Liveness {
  /** Ask again after an event whose type starts with one of these, or that passes this test. */
  on?: readonly string[] | ((event: Event) => boolean);
  /** And this often, in ms, for what changes without an event. */
  every?: number;
  /** Keep showing the last answer while a changed input is asked for. */
  keep?: boolean;
}

const PAUSE_MS = 300;

/**
 * An operation's answer, kept current: it is asked again on matching events and after a reconnection, one request
 * at a time, and only while in sight. With no input, nothing is asked.
 */
export function useLive<Name extends OperationName>(
  name: Name,
  input: Input<Name> | undefined,
  { on = [], every, keep }: Liveness = {},
): Live<Output<Name>> {
  const shell = useShell();
  const visible = useContext(VisibleContext);
  const asked = JSON.stringify(input);
  const [answer, setAnswer] = useState<{ asked: string; data?: Output<Name>; error?: string }>();
  const concerns = useLatest(
    typeof on === 'function' ? on : (event: Event): boolean => on.some((start) => event.type.startsWith(start)),
  );
  const refresh = useRef(() => {});

  useEffect(() => {
    if (asked === undefined || !visible) return;
    const stopping = new AbortController();
    let [busy, wanted] = [false, false];
    let pause: NodeJS.Timeout | undefined;

    async function ask(): Promise<void> {
      wanted = busy;
      if (busy) return;
      busy = true;
      const start = performance.now();
      const result = await shell.client.call(name, JSON.parse(asked), stopping.signal).then(
        (data) => ({ data }),
        (error) => ({ error: messageOf(error) }),
      );
      if (stopping.signal.aborted) return;
      setAnswer((last) => ({ asked, data: last?.asked === asked ? last.data : undefined, ...result }));
      const again = (): void => {
        busy = false;
        if (wanted) void ask();
      };
      // A costly question is asked less often, so that a storm of events cannot make a console the daemon's load.
      pause = setTimeout(again, Math.max(PAUSE_MS, 3 * (performance.now() - start)));
    }

    refresh.current = ask;
    void ask();
    const timer = every ? setInterval(ask, every) : undefined;
    const stopListening = shell.session.listen(({ fresh, reset, events }) => {
      if (fresh || reset || events.some(concerns.current)) void ask();
    });
    return () => {
      stopping.abort();
      stopListening();
      clearTimeout(pause);
      clearInterval(timer);
      refresh.current = () => {};
    };
  }, [shell, name, asked, visible, every, concerns]);

  const current = answer?.asked === asked || (keep && asked !== undefined) ? answer : undefined;
  return { data: current?.data, error: current?.error, refresh: () => refresh.current() };
}
