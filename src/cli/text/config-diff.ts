import type { ConfigChange } from '../../contract/config.ts';
import { formatPath, type Path } from '../../contract/errors.ts';
import { counted, shorten } from '../../contract/text.ts';

const SIGNS = { create: '+', update: '~', delete: '-' };
const FOLDED_AT = 100;

const isNested = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function differences(before: unknown, after: unknown, path: Path): string[] {
  const [old, now] = [JSON.stringify(before), JSON.stringify(after)];
  if (old === now) return [];
  const whole = path.length > 0 && (before === undefined || after === undefined) && (old ?? now).length <= FOLDED_AT;
  if (!whole && [before, after].every((side) => side === undefined || isNested(side))) {
    const [left, right] = [isNested(before) ? before : {}, isNested(after) ? after : {}];
    const keys = [...new Set([...Object.keys(left), ...Object.keys(right)])].filter(
      (key) => path.length > 0 || key !== 'name' || (old && now),
    );
    const list = Array.isArray(before ?? after);
    return keys.flatMap((key) => differences(left[key], right[key], [...path, list ? Number(key) : key]));
  }
  const line = (sign: string, text: string | undefined): string[] =>
    text ? [`    ${sign} ${formatPath(path)}: ${shorten(text, 500)}`] : [];
  return [...line('-', old), ...line('+', now)];
}

interface Described {
  changes: (Pick<ConfigChange, 'action' | 'name'> & { kind: string; before?: unknown; after?: unknown })[];
  dry_run: boolean;
}

/** What `apply` did, or would do: a line for each resource, and under it each field that differs. */
export function describeApplied({ changes, dry_run }: Described): string {
  if (changes.length === 0) return 'Nothing to change.';
  const lines = changes.flatMap(({ action, kind, name, before, after }) => [
    `${SIGNS[action]} ${kind === name ? kind : `${kind}/${name}`}`,
    ...(action === 'update' || (dry_run && action === 'create') ? differences(before ?? undefined, after, []) : []),
  ]);
  const total = counted(changes.length, 'change');
  return [...lines, dry_run ? `${total} would be made; nothing was.` : `Applied ${total}.`].join('\n');
}
