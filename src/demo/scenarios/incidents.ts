// Yesterday's incident, with its postmortem, and one that is still open.
import { HOUR, MINUTE } from '../../contract/duration.ts';
import type { Declaration, Revision } from '../../contract/incidents/index.ts';
import { type Cue, type Plot, VIEWER, type World } from '../scenario.ts';

export function incidents({ sink, call }: World): Plot {
  let number = 0;
  async function declare(lead: string, alert: string, declaration: Declaration): Promise<void> {
    const { groups } = await call(lead, 'groups.list', { text: alert });
    const linked = groups.slice(0, 1).map((group) => group.number);
    ({ number } = await call(lead, 'incidents.declare', { ...declaration, lead, groups: linked }));
  }
  const update = (at: number, user: string, revision: Revision): Cue => ({
    at,
    run: () => call(user, 'incidents.update', { number, ...revision }),
  });
  const join = (at: number, name: string): Cue => ({
    at,
    run: () => call(name, 'incidents.add_responders', { number, to: [{ kind: 'user', name }] }),
  });
  const http = { url: `${sink}/runbook` };
  const callable = {
    restart_service: {
      name: 'Restart a service',
      description: 'A rolling restart, one pod at a time',
      trigger: 'alert.action_triggered',
      http,
      parameter_definitions: [
        { name: 'service', type: 'list', options: ['checkout', 'orders', 'search'], required: true },
        { name: 'drain', type: 'boolean', default: true },
      ],
    },
    add_replicas: {
      name: 'Add read replicas',
      trigger: 'incident.action_triggered',
      http,
      parameter_definitions: [{ name: 'count', type: 'number', default: 1 }],
    },
    clear_cache: { name: 'Clear the page cache', description: 'Pages are slow for a minute afterwards', http },
  };
  const yesterday = -26 * HOUR;
  const rollBack = 'A fix is out, and checkout works again';

  return {
    config: {
      functionalities: [
        { name: 'checkout', team: 'payments' },
        { name: 'order-history', team: 'data' },
      ],
    },
    cues: [
      { at: yesterday - MINUTE, run: () => call(VIEWER, 'actions.apply', { file: { callable } }) },
      {
        at: yesterday,
        run: () =>
          declare('cho', 'no alert fired', {
            title: 'Checkout fails for saved cards',
            summary: 'Support reports that paying with a saved card fails. No alert fired.',
            severity: 'P1',
            functionalities: ['checkout'],
          }),
      },
      join(yesterday + 3 * MINUTE, 'eli'),
      update(yesterday + 14 * MINUTE, 'eli', { status: 'identified', note: 'The last deploy drops the card token' }),
      update(yesterday + 22 * MINUTE, 'cho', { status: 'monitoring', note: rollBack, visibility: 'external' }),
      update(yesterday + 47 * MINUTE, 'cho', { status: 'resolved' }),
      {
        at: -24 * MINUTE,
        run: () =>
          declare('dev', 'ReplicationLag', {
            title: 'Order history is minutes out of date',
            summary: 'New orders are missing from "My orders". Buying is not affected.',
            severity: 'P3',
            functionalities: ['order-history'],
          }),
      },
      join(-21 * MINUTE, 'fay'),
      update(-15 * MINUTE, 'fay', { status: 'identified', note: 'A backfill is saturating the replica' }),
      { at: -12 * MINUTE, run: () => call('dev', 'actions.run', { slug: 'add_replicas', incident: number }) },
      update(-9 * MINUTE, 'dev', { note: 'New orders may take a few minutes to appear', visibility: 'external' }),
    ],
  };
}
