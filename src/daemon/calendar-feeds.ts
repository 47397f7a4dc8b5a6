import { FEED_PATH, feedByLink } from '../engine/schedules/feeds.ts';
import type { DaemonEndpoint } from './endpoint.ts';

/** Calendar programs send no header of ours, so the signed link is the whole credential. */
export const calendarFeed: DaemonEndpoint = {
  methods: ['GET', 'HEAD'],
  path: `${FEED_PATH}/:token/oncall.ics`,
  access: 'own',
  handle: async ({ params }, { engine }) => ({
    headers: { 'content-type': 'text/calendar; charset=utf-8', 'cache-control': 'private, no-cache' },
    text: await feedByLink(await engine.view(), params.token ?? ''),
  }),
};
