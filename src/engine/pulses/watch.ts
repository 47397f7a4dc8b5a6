// What the config says about each pulse.
import { formatDuration } from '../../contract/duration.ts';
import type { Integration } from '../../contract/integrations.ts';
import type { Check, Learning, PulseKind } from '../../contract/pulses.ts';
import type { Config } from '../config/config.ts';
import { digest } from '../ids.ts';
import type { PulseRow } from './tables.ts';
import { type Timetable, timetableOf } from './timetable.ts';

export type PulseIntegration = Integration & Learning & { checks?: Check[]; uuids?: Record<string, string> };

export type PulseName = Pick<PulseRow, 'integration_id' | 'kind' | 'name' | 'service' | 'environment'>;

export const HEARTBEAT = 'heartbeat';

export function pulseId({ integration_id, kind, name, service, environment }: PulseName): string {
  return digest(JSON.stringify([integration_id, kind, name, service, environment])).slice(0, 16);
}

export function integrationId(config: Config, name: string): string {
  return config.resource('integrations', name)?.id ?? '';
}

export function checkName(integration_id: string, kind: PulseKind, name: string): PulseName {
  return { integration_id, kind, name, service: null, environment: null };
}

/** One integration's pulses, as configured. */
export class Watch {
  readonly checks: ReadonlyMap<string, Check>;
  private readonly timetables = new Map<Check | PulseKind, Timetable>();

  constructor(
    readonly id: string,
    readonly integration: PulseIntegration,
  ) {
    this.checks = new Map(integration.checks?.map((check) => [check.name, check]));
  }

  check({ kind, name }: PulseName): Check | undefined {
    return kind === 'check' ? this.checks.get(name) : undefined;
  }

  /** For a heartbeat or a check; one that is not declared has Healthchecks' defaults. */
  timetable(pulse: PulseName): Timetable {
    const check = this.check(pulse);
    const fallback = pulse.kind === HEARTBEAT ? { every: this.integration.heartbeat ?? '10m', grace: '0s' } : {};
    const timetable = this.timetables.get(check ?? pulse.kind) ?? timetableOf(check ?? fallback);
    this.timetables.set(check ?? pulse.kind, timetable);
    return timetable;
  }

  cadence(pulse: PulseName & Pick<PulseRow, 'interval_ms'>): string {
    if (pulse.kind !== 'event') return this.timetable(pulse).text;
    if (pulse.interval_ms === null) return 'not known yet';
    return pulse.interval_ms < 1000 ? 'several a second' : `about every ${formatDuration(pulse.interval_ms)}`;
  }
}

function byId(config: Config): Map<string, Watch> {
  const integrations = config.resources.filter(({ kind }) => kind === 'integrations');
  return new Map(integrations.map(({ id, value }) => [id, new Watch(id, value as PulseIntegration)]));
}

export function watches(config: Config): ReadonlyMap<string, Watch> {
  return config.derive(byId);
}
