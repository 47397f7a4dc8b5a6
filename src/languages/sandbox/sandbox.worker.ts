import { readFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSSyncVariant,
  type QuickJSWASMModule,
  Scope,
} from 'quickjs-emscripten-core';
import { interpret } from './interpreter.ts';
import { type Reply, type Request, RUNNING } from './protocol.ts';

// Node has this global, but its types come only with the DOM's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => object;
};

const PAGES_PER_MIB = 16;
const state: Int32Array = workerData;
const wasmModule = new WebAssembly.Module(readFileSync(new URL('quickjs.wasm', import.meta.url)));

function load(): Promise<QuickJSWASMModule> {
  // QuickJS's own memory limit misses large allocations. The size of its memory cannot.
  const wasmMemory = new WebAssembly.Memory({ initial: 16 * PAGES_PER_MIB, maximum: 64 * PAGES_PER_MIB });
  const emscriptenModule = { printErr: (): void => {} };
  return newQuickJSWASMModuleFromVariant(
    newVariant(variant as unknown as QuickJSSyncVariant, { wasmModule, wasmMemory, emscriptenModule } as object),
  );
}

let loaded: QuickJSWASMModule | undefined;

parentPort?.on('message', async (request: Request) => {
  const quickjs = loaded ?? (await load());
  const scope = new Scope();
  let reply: Reply | undefined;
  // An instance that ran out of memory or trapped may be corrupt, so only one that ends cleanly is used again.
  loaded = undefined;
  Atomics.store(state, 0, RUNNING);
  try {
    reply = interpret(quickjs, scope, request);
    if (!('error' in reply && reply.overran)) {
      scope.dispose();
      loaded = quickjs;
    }
  } catch {
    reply ??= { debug: [], error: 'stopped: the script ran out of memory or stack', overran: true };
  }
  Atomics.store(state, 0, 0);
  parentPort?.postMessage(reply);
});
