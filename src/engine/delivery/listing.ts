import { iso, isoOrNull } from '../../contract/duration.ts';
import { CHANNELS } from '../../contract/personal-rules.ts';
import type { Handlers } from '../kernel.ts';
import { carrierOf } from './channels.ts';

export const listingHandlers: Handlers = {
  async 'deliveries.list'({ group, destination, user, status, before, limit }, { engine }) {
    let query = (await engine.view()).db
      .selectFrom('deliveries')
      .select(['id', 'group_number as group', 'destination', 'person', 'channel', 'news', 'status', 'attempts'])
      .select(['error', 'created_at', 'updated_at']);
    if (group) query = query.where('group_number', '=', group);
    if (destination) query = query.where('destination', '=', destination);
    if (user) query = query.where('person', '=', user);
    if (status) query = query.where('status', '=', status);
    if (before) query = query.where('id', '<', before);
    const rows = await query.orderBy('id', 'desc').limit(limit).execute();
    return rows.map((row) => ({ ...row, created_at: iso(row.created_at), updated_at: iso(row.updated_at) }));
  },
  async 'deliveries.health'(_, { engine }) {
    const view = await engine.view();
    const rows = await view.db.selectFrom('failing_destinations').selectAll().execute();
    return view.config.list('destinations').map(({ name, type }) => {
      const failing = rows.find(({ destination }) => destination === name);
      return {
        destination: name,
        type,
        channels: CHANNELS.filter((channel) => carrierOf(view, channel) === name),
        failures: failing?.failures ?? 0,
        failing_since: isoOrNull(failing?.since),
        error: failing?.error ?? null,
      };
    });
  },
};
