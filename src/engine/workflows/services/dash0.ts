import { z } from 'zod';
import { type Fields, isFields } from '../../../contract/json.ts';
import { among, anyOf, word } from '../fields.ts';
import { defineNode, dig, emit } from '../kinds.ts';
import { type Api, calling, listAt, type Service } from './service.ts';

function issues(api: Api, dataset = 'default'): Promise<Fields> {
  const form = { dataset, query: '{otel_metric_name="dash0.issue.status"} >= 1' };
  return api('/api/prometheus/api/v1/query', { method: 'POST', form });
}

/** Each region has its own address, so a connection must give it. */
export const dash0: Service = {
  type: 'dash0',
  headers: (token) => ({ authorization: `Bearer ${token}` }),
  check: (api) => issues(api),
};

const fields = z.object({ checkRules: anyOf(word).describe('Names or ids'), dataset: word.default('default') });

export const listIssues = defineNode({
  name: 'dash0.listIssues',
  about: "Lists Dash0's failing checks, and goes on by the worst",
  service: 'dash0',
  fields,
  channels: ['clear', 'degraded', 'critical'],
  example: {
    type: 'dash0.issues.list',
    data: {
      status: 'success',
      data: { resultType: 'vector', result: [{ metric: { service_name: 'shop' }, value: [1, '2'] }] },
    },
  },
  reach: calling<z.infer<typeof fields>, { failures?: number }>(dash0, async (api, { settings }) => {
    const answer = await issues(api, settings.dataset);
    if (answer.status !== 'success') throw new Error(`Dash0 could not run the query: ${answer.error}`);
    const result = listAt(answer, 'data.result').filter(({ metric }) => {
      const labels = Object.entries(isFields(metric) ? metric : {}).filter(([name]) => /check|rule/.test(name));
      return among(settings.checkRules, ...labels.map(([, value]) => value));
    });
    const critical = result.some(({ value }) => Array.isArray(value) && Number(value[1]) >= 2);
    const data = { status: answer.status, data: { resultType: dig(answer, 'data.resultType'), result } };
    return emit(critical ? 'critical' : result.length > 0 ? 'degraded' : 'clear', 'dash0.issues.list', data);
  }),
});
