import { EventEmitter, once } from 'node:events';
import { standIn } from '../tocsin.ts';

/** Thrown by a stand-in to give the answer that the real service gives to a bad request. */
class Refused {
  constructor(readonly answer) {}
}

export function demand(holds, answer) {
  if (!holds) throw new Refused(answer);
}

export const within = (text, least, most) => typeof text === 'string' && text.length >= least && text.length <= most;

/** Resolves once `holds()` gives something, looking again each time `changed()` is called. */
export function watcher() {
  const changes = new EventEmitter().setMaxListeners(0);
  return {
    changed: () => changes.emit('change'),
    async until(holds) {
      while (!holds()) await once(changes, 'change');
      return holds();
    },
  };
}

/**
 * A hosted service on loopback. `handle(request, accept)` answers as it would; `accept({ text, ... })` records a
 * message in `received`, with `text` as a person would read it there.
 */
export async function serviceStandIn(handle) {
  const received = [];
  const { changed, until } = watcher();
  const server = await standIn(async (request) => {
    try {
      return await handle(request, (message) => received.push(message));
    } catch (error) {
      if (error instanceof Refused) return error.answer;
      return { status: 400, text: `the stand-in cannot read this: ${error}` };
    } finally {
      changed();
    }
  });
  return { ...server, received, changed, until };
}

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" };

/** Undefined when a bare `<`, `>` or `&` would be read as markup. */
export function unescaped(text) {
  if (/[<>]|&(?!(amp|lt|gt|quot|#39);)/.test(text)) return undefined;
  return text.replace(/&(amp|lt|gt|quot|#39);/g, (_, name) => ENTITIES[name]);
}

/** Markdown as it is shown: an escaped character is itself, and a bare one is taken for markup. */
export const rendered = (markdown = '') => markdown.replace(/\\(.)|[*_`[\]<>]/g, (_, kept = '') => kept);
