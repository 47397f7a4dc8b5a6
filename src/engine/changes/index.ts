import { iso } from '../../contract/duration.ts';
import type { Feature } from '../kernel.ts';
import { newGroupsShowChanges } from './nearby.ts';

export const changes: Feature = {
  reactions: [newGroupsShowChanges],
  handlers: {
    async 'changes.list'({ since, limit }, { engine }) {
      const { db } = await engine.view();
      const query = db
        .selectFrom('changes')
        .selectAll()
        .where('at', '>=', since ? Date.parse(since) : 0);
      const rows = await query.orderBy('at', 'desc').orderBy('id', 'desc').limit(limit).execute();
      return rows.map(({ id, at, integration, summary, source, link, details }) => {
        return { id, at: iso(at), integration, summary, source, link, details: JSON.parse(details) };
      });
    },
  },
};
