import { intakeSettings } from '../../contract/intake.ts';
import type { Feature } from '../kernel.ts';
import { rehearse } from './rehearse.ts';

/** What comes before ingest: rate limits, senders' own servers and threads, and trying a sample. */
export const intake: Feature = {
  settings: intakeSettings,
  async start(engine) {
    const stops = await Promise.all(engine.parts.senders.map((sender) => sender.start?.(engine)));
    return async () => void (await Promise.all(stops.map((stop) => stop?.())));
  },
  handlers: {
    'integrations.test': async (sample, { engine }) => rehearse(await engine.view(), sample),
  },
};
