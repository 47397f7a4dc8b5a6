// Reading a stored payload again.
import { iso } from '../../../contract/duration.ts';
import type { Labels } from '../../../contract/words.ts';
import { findingFormat, integrationNamed } from '../../alerts/findings.ts';
import { Prepared } from '../../alerts/prepare.ts';
import type { Arrival } from '../../alerts/signal.ts';
import type { SignalRow } from '../../alerts/tables.ts';
import type { Config } from '../../config/config.ts';
import type { Parts } from '../../kernel.ts';

/** One alert, as a report names it. */
export interface Named {
  fingerprint: string;
  labels: Labels;
  at: string;
}

/** Throws if the format takes no alerts, or not this payload. */
export function arrivalOf(
  { senders }: Parts,
  config: Config,
  { integration, format }: Pick<SignalRow, 'integration' | 'format'>,
  payload: unknown,
): Arrival {
  const sender = format === findingFormat.type ? findingFormat : senders.find(({ type }) => type === format);
  if (!sender?.read) throw new Error(`a ${format} integration takes no alerts`);
  return { integration, format, payload, signal: sender.read(payload, integrationNamed(config, integration)) };
}

/** Those that fire, once the templates have had their say. */
export function alertsIn(arrival: Arrival, config: Config, { at }: Pick<SignalRow, 'at'>): Named[] {
  const { alerts } = new Prepared(arrival, integrationNamed(config, arrival.integration), at, { config });
  return alerts.flatMap(({ status, fingerprint, labels }) =>
    status === 'firing' ? { fingerprint, labels, at: iso(at) } : [],
  );
}
