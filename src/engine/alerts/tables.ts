import type { Severity, State } from '../../contract/words.ts';
import { newId } from '../ids.ts';

export interface GroupRow {
  number: number;
  id: string;
  integration: string;
  route: string;
  grouping_id: string;
  chain: string | null;
  team: string | null;
  state: State;
  severity: Severity;
  urgency: number;
  title: string;
  message: string;
  link: string | null;
  image: string | null;
  labels: string;
  alerts_count: number;
  // Tallies, so that a group's severity never needs its alerts read.
  firing_info: number;
  firing_warning: number;
  firing_critical: number;
  created_at: number;
  last_alert_at: number;
  acknowledged_at: number | null;
  acknowledged_by: string | null;
  silenced_at: number | null;
  silenced_by: string | null;
  silenced_until: number | null;
  wake_on_new: number;
  /** A JSON list of the silences and inhibitions that keep it silenced; null when a person did, or it is not. */
  muted_by: string | null;
  /** Why its chain has not begun, though it may be firing. */
  held_by: 'group_wait' | 'debug' | null;
  held_until: number | null;
  resolved_at: number | null;
  resolved_by: string | null;
  attached_to: number | null;
  template_error: string | null;
  /** A JSON list of names. */
  paged: string;
}

export interface AlertRow {
  id: number;
  group_number: number;
  integration: string;
  fingerprint: string;
  /** 0 once its group is resolved and a later row has its fingerprint: lookups never wade through history. */
  live: number;
  /** The sender's last word, whatever people did with the group. */
  status: 'firing' | 'resolved';
  severity: Severity;
  labels: string;
  annotations: string;
  link: string | null;
  count: number;
  /** By the sender's clock, where it gave one. */
  starts_at: number | null;
  ends_at: number | null;
  first_seen_at: number;
  last_seen_at: number;
}

/** A payload as it came, kept for the detail pane and for replay. */
export interface SignalRow {
  id: number;
  at: number;
  integration: string;
  format: string;
  group_number: number | null;
  config: number;
  /** The last event before its batch, which places it in the log. */
  after_event: number | null;
  payload: string;
}

declare module '../../store/tables.ts' {
  interface Tables {
    groups: GroupRow;
    alerts: AlertRow;
    signals: SignalRow;
    integration_arrivals: { integration: string; at: number };
    integration_errors: { integration: string; at: number; text: string };
  }
}

export function firingCount(group: GroupRow): number {
  return group.firing_info + group.firing_warning + group.firing_critical;
}

export function blankGroup(
  number: number,
  now: number,
  identity: Pick<GroupRow, 'integration' | 'route' | 'grouping_id' | 'chain'>,
): GroupRow {
  return {
    number,
    id: `I${newId()}`,
    ...identity,
    team: null,
    state: 'firing',
    severity: 'info',
    urgency: 0,
    title: '',
    message: '',
    link: null,
    image: null,
    labels: '{}',
    alerts_count: 0,
    firing_info: 0,
    firing_warning: 0,
    firing_critical: 0,
    created_at: now,
    last_alert_at: now,
    acknowledged_at: null,
    acknowledged_by: null,
    silenced_at: null,
    silenced_by: null,
    silenced_until: null,
    wake_on_new: 0,
    muted_by: null,
    held_by: null,
    held_until: null,
    resolved_at: null,
    resolved_by: null,
    attached_to: null,
    template_error: null,
    paged: '[]',
  };
}
