import { messageOf } from '../../../contract/errors.ts';
import type { Shell } from '../../shell/shell.ts';
import { muted } from '../../text/line.ts';
import { form } from '../../widgets/form.tsx';
import { choose } from '../../widgets/menu.tsx';
import { FILTER_HELP } from './filter.ts';
import type { AlertList } from './list.ts';

const TYPING_PAUSE_MS = 150;

/** The list follows the filter as it is typed. Esc brings back the one before. */
export async function typeFilter(shell: Shell, list: AlertList): Promise<void> {
  const before = list.filter;
  let pause: NodeJS.Timeout | undefined;
  const kept = await form(shell, {
    title: 'Filter',
    draft: false,
    fields: { text: { label: '', initial: before && `${before} `, optional: true } },
    note: () => [muted(FILTER_HELP)],
    onChange({ text }) {
      clearTimeout(pause);
      // A filter that is half typed is often wrong; only Enter reports that.
      pause = setTimeout(() => list.setFilter(text).catch(messageOf), TYPING_PAUSE_MS);
    },
    submit({ text }) {
      clearTimeout(pause);
      return list.setFilter(text);
    },
  });
  clearTimeout(pause);
  if (!kept && list.filter !== before) await list.setFilter(before);
}

const PRESETS = {
  'Everything open': '',
  Firing: 'state:firing',
  Critical: 'severity:critical',
  Mine: 'mine',
  Acknowledged: 'state:acked',
  Silenced: 'state:silenced',
  'Resolved today': 'state:resolved since:1d',
};

export async function savedFilters(shell: Shell, list: AlertList): Promise<unknown> {
  const { preferences } = shell;
  const saved = preferences.values.filters;
  const name = Object.keys(saved).find((each) => saved[each] === list.filter);

  const save = (): Promise<unknown> =>
    form(shell, {
      title: 'Save this filter',
      fields: { name: { label: 'Name', longest: 40 } },
      note: () => [muted(list.filter)],
      async submit(values) {
        await preferences.set('filters', { ...saved, [values.name]: list.filter });
        return `Saved "${values.name}"`;
      },
    });
  async function forget(): Promise<string> {
    await preferences.set('filters', Object.fromEntries(Object.entries(saved).filter(([each]) => each !== name)));
    return `Forgot "${name}"`;
  }

  const keeping = name ? { label: `Forget "${name}"`, value: forget } : { label: 'Save this filter…', value: save };
  const choices = [...Object.entries(saved), ...Object.entries(PRESETS)].map(([label, text]) => ({
    label,
    hint: text,
    value: (): Promise<unknown> => list.setFilter(text),
  }));
  const run = await choose(shell, { title: 'Filters', choices: list.filter ? [...choices, keeping] : choices });
  return run?.();
}

export async function chooseOrder(shell: Shell, list: AlertList): Promise<void> {
  const hints = { urgency: 'what needs a person first', newest: 'by when it opened', oldest: 'by when it opened' };
  const orders = ['urgency', 'newest', 'oldest'] as const;
  const sort = await choose(shell, {
    title: 'Sort by',
    choices: orders.map((order) => ({ label: order, hint: hints[order], value: order })),
    initial: orders.indexOf(shell.preferences.values.sort),
  });
  if (sort) await Promise.all([shell.preferences.set('sort', sort), list.setFilter(list.filter)]);
}
