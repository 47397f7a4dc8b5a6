/** The sections of config that an import fills, in the order that a file lists them. */
export const KINDS = ['users', 'teams', 'schedules', 'chains', 'webhooks', 'services', 'integrations'] as const;
export type Kind = (typeof KINDS)[number];

export type Resource = { name: string } & Record<string, unknown>;
export type Document = Partial<Record<Kind, Resource[]>>;

export interface Subject {
  kind: string;
  name: string;
  /** In the source. */
  id?: string;
}

export interface Remark extends Subject {
  why: string;
}

export interface Proof {
  schedule: string;
  timezone: string;
  result: 'identical' | 'differs' | 'unproven';
  from: string;
  to: string;
  /** The first instant at which the two name different people. */
  difference?: { at: string; source: string[]; tocsin: string[] };
  /** It holds the source's shifts one by one, and not its rules. */
  as_is?: boolean;
  why?: string;
}

export interface Report {
  source: string;
  applied: boolean;
  imported: (Subject & { action: 'create' | 'update'; fields?: string[] })[];
  unchanged: Subject[];
  /** Already here and different, so left as they are. */
  conflicts: (Subject & { fields: string[] })[];
  /** With `sync`: here and not in the source. Nothing tells one that was deleted there from one made here, so they stay. */
  only_here: Subject[];
  skipped: Remark[];
  /** Imported, but in need of a look. */
  notes: Remark[];
  proofs: Proof[];
  addresses: { integration: string; old: string | null; new: string | null }[];
  /** In a dry run, `added` is how many would be. */
  history?: { found: number; added: number; too_old: number };
}

/** Told what is being done; with a total, how far it is. */
export type Progress = (doing: string, done?: number, total?: number) => void;
