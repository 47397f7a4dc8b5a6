import { SECOND } from '../contract/duration.ts';
import { messageOf, Throttled } from '../contract/errors.ts';
import type { HttpRequest } from '../contract/http.ts';
import type { Engine } from '../engine/kernel.ts';
import { Sandbox, SandboxBusy, ScriptError } from '../languages/sandbox/index.ts';
import { checkedEvent } from './firehydrant-event.ts';
import { type Fields, isFields } from './payload.ts';

export type Transposed = { debug: string[] } & ({ event: Fields } | { error: string });

const WITHHELD = ['authorization', 'proxy-authorization', 'cookie'];
const sandboxes = new WeakMap<Engine, Sandbox>();

/** No thread starts until a script runs. */
export async function keepSandbox(engine: Engine): Promise<() => Promise<void>> {
  const sandbox = new Sandbox();
  sandboxes.set(engine, sandbox);
  return () => sandbox.close();
}

/** Each under its lower-case name and its usual one, since scripts were written for either. */
function headersForScript(headers: HttpRequest['headers']): Fields {
  const pairs = Object.entries(headers).flatMap(([given, value]) => {
    const name = given.toLowerCase();
    const usual = name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
    return WITHHELD.includes(name) ? [] : [name, usual].map((each) => [each, String(value)]);
  });
  return Object.fromEntries(pairs);
}

/** FireHydrant's older examples find the body at `data.jsonPayload`. */
function withOlderName(script: string, data: unknown): unknown {
  return script.includes('jsonPayload') && isFields(data) ? { jsonPayload: data, ...data } : data;
}

/** Throws only when the script was not run, so that the sender tries again. */
export async function transpose(
  engine: Engine,
  script: string,
  { headers, data }: { headers: HttpRequest['headers']; data: unknown },
): Promise<Transposed> {
  const sandbox = sandboxes.get(engine);
  if (!sandbox) throw new Throttled('The daemon is starting; try again shortly.', SECOND);
  let debug: string[] = [];
  try {
    const result = await sandbox.run(script, { headers: headersForScript(headers), data: withOlderName(script, data) });
    ({ debug } = result);
    if (result.value === null) return { debug, error: 'transpose returned nothing; it must return an event' };
    return { debug, event: checkedEvent(result.value) };
  } catch (error) {
    if (error instanceof SandboxBusy) throw new Throttled(`The transposer was not run: ${error.message}.`, SECOND);
    return { debug: error instanceof ScriptError ? error.debug : debug, error: messageOf(error) };
  }
}
