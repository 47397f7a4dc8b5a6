import { MINUTE } from '../contract/duration.ts';
import { address, httpUrl, secret } from '../contract/fields.ts';
import { lines } from '../contract/text.ts';
import { escapeMarkdown } from '../engine/escapes.ts';
import { httpCall } from '../engine/http-call.ts';
import { under } from './addresses.ts';
import { cardOf, keyOf } from './card.ts';
import { defineService } from './define.ts';
import { fit } from './fit.ts';
import { lookUp, outcomeOf, withPause } from './outcome.ts';

/** Grafana OnCall or IRM, through a formatted webhook integration. */
export const grafanaOncall = defineService({
  type: 'grafana_oncall',
  settings: {
    url: secret(httpUrl).describe("The integration's address, ending in /formatted_webhook/TOKEN/"),
    api_token: secret().optional().describe('To learn of acknowledgments there'),
    api_url: address().optional().describe('The API; follows `url` unless given'),
  },
  wakes: true,
  async send(message, { destination, engine, now, signal }) {
    const card = await cardOf(message, engine);
    const json = {
      alert_uid: keyOf(message),
      title: fit(card.headline, 500),
      state: message.news === 'resolved' ? 'ok' : 'alerting',
      message: escapeMarkdown(lines(card.status, fit(card.details, 10_000))),
      link_to_upstream_details: card.link,
    };
    // Without its last slash the address answers with a redirect.
    const answer = await httpCall({ url: under(destination.url, '/'), json, signal });
    return withPause(outcomeOf(answer, now), answer, MINUTE);
  },
  async acknowledged(page, { destination: { url, api_url, api_token }, signal }) {
    if (!api_token) return undefined;
    const base = api_url ?? /^(.*)\/integrations\/v1\//.exec(url)?.[1] ?? new URL(url).origin;
    const asking = { headers: { authorization: api_token }, signal };
    const { results = [] } = await lookUp<{ results: { alert_group_id: string; created_at: string }[] }>({
      url: under(base, '/api/v1/alerts/', { search: keyOf(page) }),
      ...asking,
    });
    const [latest] = results.toSorted((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at));
    if (!latest) return false;
    const { state = 'new' } = await lookUp<{ state: string }>({
      url: under(base, `/api/v1/alert_groups/${encodeURIComponent(latest.alert_group_id)}`),
      ...asking,
    });
    return ['acknowledged', 'resolved', 'silenced'].includes(state);
  },
});
