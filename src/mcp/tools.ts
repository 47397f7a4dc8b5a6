import type { OperationName } from '../contract/operations.ts';

export interface Tool {
  operation: OperationName;
  /** When to reach for it; the operation's own summary says what it does. */
  use: string;
  /** Fills in what the assistant leaves out, to keep answers short. */
  defaults?: Record<string, unknown>;
  /** It ends or overwrites something, so a client should ask its person first. */
  destructive?: boolean;
}

/** Few on purpose: an assistant chooses better from a short list. Inputs and roles come from the contract. */
export const tools: Record<string, Tool> = {
  list_alert_groups: {
    operation: 'groups.list',
    use: 'Start here for "what is burning?". Open groups come most urgent first; `next` says who is paged next.',
    defaults: { limit: 20 },
  },
  show_alert_group: { operation: 'groups.show', use: 'For its labels, payload and who has done what.' },
  who_is_on_call: { operation: 'schedules.oncall', use: 'For one schedule or all, now or at another time.' },
  list_schedules: { operation: 'schedules.list', use: 'For their names and time zones.' },
  list_shifts: { operation: 'schedules.shifts', use: 'For a week ahead, gaps and overrides.' },
  list_workers: { operation: 'workers.list', use: 'To see which job workers are online.' },
  list_queues: { operation: 'queues.list', use: 'For backlogs and stalls.' },
  list_jobs: { operation: 'jobs.list', use: 'For slow or failing jobs.' },
  list_pulses: { operation: 'pulses.list', use: 'For cron jobs and business events that have gone silent.' },
  list_incidents: {
    operation: 'incidents.list',
    use: 'An incident is declared by people, and may span several alert groups.',
    defaults: { limit: 20 },
  },
  show_incident: { operation: 'incidents.show', use: 'To catch up on one. INC-4 has the number 4.' },
  draft_postmortem: {
    operation: 'incidents.postmortem',
    use: 'It holds the timeline and the times to mitigate and resolve.',
  },

  acknowledge_alert_groups: { operation: 'groups.acknowledge', use: 'Only when the person means to work on them.' },
  resolve_alert_groups: { operation: 'groups.resolve', use: 'Only when the problem is over.', destructive: true },
  silence_alert_groups: {
    operation: 'groups.silence',
    use: 'Give `for`, or nobody is paged for them again.',
    destructive: true,
  },
  add_note: { operation: 'groups.note', use: 'To record a finding for whoever comes next.' },
  take_shift: { operation: 'overrides.create', use: 'To cover for someone.' },
  declare_incident: { operation: 'incidents.declare', use: 'It wakes people, so only when the person asks for it.' },
  update_incident: { operation: 'incidents.update', use: 'The status `resolved` ends it.', destructive: true },
  add_incident_note: { operation: 'incidents.note', use: 'An `external` note is meant for customers.' },
};
