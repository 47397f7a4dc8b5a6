import type { DoctorFinding } from '../../../contract/insight/doctor.ts';
import type { Parsed } from '../../../contract/operations.ts';
import type { View } from '../../kernel.ts';

export interface Fault extends Omit<DoctorFinding, 'check'> {
  /** The kind of config that `subject` names, so that `apply` can point at its line. */
  kind?: string;
  /** `apply` has a warning of its own for this. */
  applyWarns?: boolean;
}

export interface Check {
  name: string;
  /** It reads nothing but the config, and `apply` has no such check of its own, so `apply` runs it. */
  configOnly?: boolean;
  find(view: View, caller: Parsed<'doctor.check'>): Promise<Fault[]> | Fault[];
}
