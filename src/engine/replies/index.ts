import type { Feature } from '../kernel.ts';
import { started } from './hearing.ts';
import { followConfig, listen } from './listen.ts';
import { askAfterPages, poll } from './poll.ts';

/** Hears what people answer from their phones. What an answer means is each service's own business. */
export const replies: Feature = {
  jobs: [listen, poll],
  reactions: [followConfig, askAfterPages],
  async start(engine) {
    started.add(engine);
  },
};
