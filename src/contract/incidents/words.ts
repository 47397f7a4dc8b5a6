// No zod here, so that commands and the console can import them.

/** Worst first. */
export const INCIDENT_SEVERITIES = ['P1', 'P2', 'P3', 'P4'] as const;
export type IncidentSeverity = (typeof INCIDENT_SEVERITIES)[number];

export const INCIDENT_STATUSES = ['investigating', 'identified', 'monitoring', 'resolved', 'cancelled'] as const;
export type IncidentStatus = (typeof INCIDENT_STATUSES)[number];

/** For an incident declared from an alert group. Calling a P1 is left to a person, or to a chain that says so. */
export const SEVERITY_FOR_GROUP = { critical: 'P2', warning: 'P3', info: 'P4' } as const;

export function hasEnded(status: IncidentStatus): boolean {
  return status === 'resolved' || status === 'cancelled';
}

/** Not `#4`, which is an alert group. */
export function incidentName(number: number): string {
  return `INC-${number}`;
}

/** Reads `4` or `INC-4`. */
export function incidentNumberIn(text: string): number | undefined {
  const digits = /^(?:inc-?)?([1-9]\d{0,14})$/i.exec(text)?.[1];
  return digits ? Number(digits) : undefined;
}

export const INCIDENT_SUBJECT = 'incident:';
