// The operator's fixed words. No zod here, so that quick commands can import them.

export const STATES = ['firing', 'acknowledged', 'silenced', 'resolved'] as const;
export type State = (typeof STATES)[number];

/** Lowest first. */
export const SEVERITIES = ['info', 'warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Lowest first; each may do all that those before it may. */
export const ROLES = ['viewer', 'receiver', 'editor', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export type Labels = Record<string, string>;

export function severityRank(severity: Severity): number {
  return SEVERITIES.indexOf(severity);
}

export function roleAllows(role: Role, needed: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(needed);
}

/** Lower needs a person sooner. Lists sort by this, then newest first. */
export function urgency(state: State, severity: Severity): number {
  return state === 'resolved' ? 9 : STATES.indexOf(state) * 3 + 2 - severityRank(severity);
}
