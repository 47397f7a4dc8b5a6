import type { Run, RunStep } from '../../../contract/workflows/runs.ts';
import { useKeys, useSession, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { bold, muted } from '../../text/line.ts';
import { form } from '../../widgets/form.tsx';
import { confirm } from '../../widgets/menu.tsx';

export const runKeys = defineKeys('run', 'A run', {
  approve: {
    keys: ['a'],
    label: 'approve',
    help: 'Approve what it waits for',
    footer: 2,
    needs: 'receiver',
    otherwise: 'nothing here waits for approval',
  },
  reject: {
    keys: ['r'],
    label: 'reject',
    help: 'Reject it, with a reason',
    footer: 3,
    needs: 'receiver',
    otherwise: 'nothing here waits for approval',
  },
  push: {
    keys: ['p'],
    label: 'push through',
    help: 'End its wait or time gate now',
    footer: 4,
    needs: 'editor',
    otherwise: 'nothing here is at a wait or a time gate',
  },
  cancel: {
    keys: ['c'],
    label: 'cancel',
    help: 'Cancel the run',
    footer: 5,
    needs: 'receiver',
    otherwise: 'nothing here is running',
  },
  group: {
    keys: ['o'],
    label: 'open alert',
    help: 'Open the alert group that started it',
    footer: 8,
    otherwise: 'it needs a run that an alert group started',
  },
});

/** `step` is the item that the keys act on; `next` names what an approval lets happen. */
export function useRunKeys(run: Run | undefined, step: RunStep | null | undefined, next: string[] = []): void {
  const shell = useShell();
  const me = useSession().me?.name;
  const { client } = shell;
  const number = run?.number ?? 0;
  const place = { number, node: step?.node };
  const asking = step?.approvers.length ? step : undefined;
  // Runs can be drawn before it is known who is signed in; until then the daemon is the judge.
  const unavailable = asking && me !== undefined && !asking.approvers.includes(me) && `Run ${number} ${asking.note}`;
  useKeys(runKeys, {
    approve: run &&
      asking && {
        unavailable,
        async run() {
          const lines = [
            [bold(run.canvas), ': ', run.title],
            ...(next.length > 0 ? [[muted('Then: '), next.join(', ')]] : []),
          ];
          if (!(await confirm(shell, { title: `Approve "${asking.name}" in run ${number}?`, lines, verb: 'approve' })))
            return;
          const { asking: more, at } = await client.call('runs.approve', place);
          return `Approved run ${number}${more ? `; it still ${at?.note}` : ''}`;
        },
      },
    reject: asking && {
      unavailable,
      async run() {
        await form(shell, {
          title: `Reject "${asking.name}" in run ${number}`,
          fields: { reason: { label: 'Reason', longest: 2000 } },
          submit: ({ reason }) => client.call('runs.reject', { ...place, reason }).then(() => `Rejected run ${number}`),
        });
      },
    },
    push:
      step?.pushable &&
      (async () => {
        const question = {
          title: `Push run ${number} through "${step.name}"?`,
          lines: ['It goes on now.'],
          verb: 'push',
        };
        if (!(await confirm(shell, question))) return;
        await client.call('runs.push', place);
        return `Pushed run ${number} through`;
      }),
    cancel:
      run?.state === 'running' &&
      (async () => {
        const lines = ['Nothing further starts. What it has done stays done.'];
        if (!(await confirm(shell, { title: `Cancel run ${number} of ${run.canvas}?`, lines, verb: 'cancel it' })))
          return;
        await client.call('runs.cancel', { number });
        return `Cancelled run ${number}`;
      }),
    group: run?.group != null && (() => shell.show('alerts', String(run.group))),
  });
}
