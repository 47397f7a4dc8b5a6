import type { ActionRun, RunState } from '../../../contract/actions/index.ts';
import { incidentName } from '../../../contract/incidents/words.ts';
import { type Line, toned } from '../../text/line.ts';
import type { Tone } from '../../themes/roles.ts';

const LOOKS: Record<RunState, [Tone, string]> = {
  awaiting_approval: ['warning', '○ needs approval'],
  queued: ['muted', '○ queued'],
  running: ['accent', '● running'],
  completed: ['ok', '✓ completed'],
  failed: ['critical', '✗ failed'],
  interrupted: ['warning', '! interrupted'],
  cancelled: ['muted', '✗ cancelled'],
};

export const stateLine = ({ state }: ActionRun): Line => toned(...LOOKS[state]);

export interface Place {
  group?: number | null;
  incident?: number | null;
}

export function placeName({ group, incident }: Place): string {
  return group ? `#${group}` : incident ? incidentName(incident) : '';
}
