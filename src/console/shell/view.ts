import type { ComponentType } from 'react';
import type { KeySet } from './keys.ts';

export interface ViewProps {
  /** What `:fleet email` or `shell.show('fleet', 'email')` asked for. Each request is a new object. */
  subject?: { text: string };
}

export interface View {
  /** For `--view` and the palette. */
  name: string;
  title: string;
  about: string;
  /** Its number key and place in the header. Without one, it is reached through the palette. */
  tab?: number;
  aliases?: readonly string[];
  /** Every key set that it and its screens use, for the key sheet and for rebinding. */
  keys: readonly KeySet[];
  component: ComponentType<ViewProps>;
}

export function findView(views: readonly View[], name: string): View | undefined {
  const wanted = name.toLowerCase().replace(/[-_ ]/g, '');
  const names = (view: View): string[] => [view.name, String(view.tab ?? view.name), ...(view.aliases ?? [])];
  return views.find((view) => names(view).some((each) => each.replaceAll('-', '') === wanted));
}
