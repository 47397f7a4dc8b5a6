import type { Integration } from '../../contract/integrations.ts';
import type { Target } from '../../contract/targets.ts';
import type { Labels, Severity } from '../../contract/words.ts';
import type { Config } from '../config/config.ts';
import type { Arrival, SenderFormat, Signal } from './signal.ts';

/** Something tocsin noticed by itself. It becomes an ordinary alert, and is the payload that templates see. */
export interface Finding {
  /** The same for the fault and for its recovery. */
  key: string;
  status: 'firing' | 'resolved';
  title: string;
  message: string;
  severity: Severity;
  labels: Labels;
  /** Findings that share this share a group; the key unless given. */
  grouping?: string;
  link?: string;
  /** Owns the group, ahead of the integration's team. */
  team?: string;
  chain?: string;
  targets?: Target[];
  important?: boolean;
  /** Not in the sender's form, so the templates written for that form leave it alone. */
  verbatim?: boolean;
}

/** Takes tocsin's alerts about itself. It always exists; give it routes by applying one of this name and type. */
export const OWN_INTEGRATION = 'tocsin';
const BUILT_IN: Integration = { name: OWN_INTEGRATION, type: 'tocsin' };

function read(payload: unknown): Signal {
  const { key, status, title, message, severity, labels, grouping = key, link, verbatim } = payload as Finding;
  const { team, chain, targets, important } = payload as Finding;
  const alert = { fingerprint: key, status, severity, labels, annotations: { summary: title }, link };
  return { grouping, title, message, link, team, chain, targets, important, verbatim, alerts: [alert] };
}

export const findingFormat: SenderFormat = { type: BUILT_IN.type, read };

export function arrivalOf(integration: string, finding: Finding): Arrival {
  return { integration, format: findingFormat.type, payload: finding, signal: read(finding) };
}

/** One that was deleted a moment ago still gets a bare stand-in, so that an alert already accepted is kept. */
export function integrationNamed(config: Config, name: string): Integration {
  return config.get('integrations', name) ?? { ...BUILT_IN, name };
}
