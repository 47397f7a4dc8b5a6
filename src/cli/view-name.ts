import { Refusal } from '../contract/errors.ts';
import { didYouMean } from '../contract/suggest.ts';

/** A view's own name, for commands that would otherwise do much before the console could refuse it. */
export async function viewNamed(given: string): Promise<string> {
  const [{ views }, { findView }] = await Promise.all([
    import('../console/views/index.ts'),
    import('../console/shell/view.ts'),
  ]);
  const view = findView(views, given);
  if (view) return view.name;
  const known = views.map(({ name }) => name);
  throw new Refusal('invalid', `No view is named "${given}"${didYouMean(given, known)}.`);
}
