import { expect } from 'vitest';
import { iso, millis } from '../../src/contract/duration.ts';
import { startPaging } from './paging.ts';
import { scripts } from './tocsin.ts';

export const prometheus = { name: 'prom', type: 'prometheus', key: 'prom-key', chain: 'ada' };

/** A `prometheus` integration with these settings, which pages ada, beside `scripts`. */
export async function startPrometheusIntegration(settings = {}, more = {}) {
  const integrations = [{ ...prometheus, ...settings }, { ...scripts, chain: 'ada' }, ...(more.integrations ?? [])];
  const t = await startPaging({}, { ...more, integrations });
  const started = iso(t.clock.now());
  const api = (method, path, body = undefined, key = prometheus.key) =>
    t.request(method, `/api/v2${path}`, body, { authorization: `Bearer ${key}` });
  const from = (length) => iso(t.clock.now() + (length.startsWith('-') ? -millis(length.slice(1)) : millis(length)));
  const post = async (...alerts) =>
    expect(await api('POST', '/alerts', alerts)).toMatchObject({ status: 200, text: '' });
  const named = (labels) => ({ alertname: 'DiskFull', ...labels });
  return Object.assign(t, {
    api,
    /** The time this long from now; `-3h` is in the past. */
    from,
    postAlerts: post,
    /** As Prometheus sends them, but lasting a month, so that a test need not repeat them. */
    raise: (...sets) =>
      post(...sets.map((labels) => ({ labels: named(labels), startsAt: started, endsAt: from('30d') }))),
    clear: (...sets) =>
      post(...sets.map((labels) => ({ labels: named(labels), startsAt: started, endsAt: from('0s') }))),
    mute: (match, input = { for: '1h' }) => t.call('silences.create', { match, ...input }, 'ben'),
    unmute: ({ id }) => t.call('silences.expire', { ids: [id] }, 'ben'),
  });
}
