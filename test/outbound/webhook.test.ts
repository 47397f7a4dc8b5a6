import { expect, test } from 'vitest';
import { startWebhook } from '../support/services/webhook.ts';
import { linkIn, pagingThrough, stateOf } from './paging.ts';

const AWKWARD = '"a"\\ @other.example/../x?y=1#z ü';

test('templates are escaped for the address, the header and the JSON, and secrets stay out of export', async () => {
  const { t, service } = await pagingThrough(startWebhook, {
    destination: ({ url }) => ({
      url: `${url}/{{ token }}/{{ group.title }}?n={{ group.number }}&t={{ group.title }}`,
      method: 'PUT',
      token: 'path-secret',
      headers: { Authorization: 'Bearer header-secret', 'X-About': '{{ group.message }}' },
      body: '{"s": "{{ group.message }}", "labels": {{ group.labels | tojson }}, "type": "{{ type }}"}',
    }),
  });
  await t.fire('disk', { title: AWKWARD, message: 'one "two"\nX-Other: ü' });
  await t.expectPages('out #1');
  const [{ request }] = service.received;
  expect(request).toMatchObject({
    method: 'PUT',
    path: `/path-secret/${encodeURIComponent(AWKWARD)}`,
    query: { n: '1', t: AWKWARD },
    headers: { authorization: 'Bearer header-secret', 'x-about': 'one "two" X-Other: %C3%BC' },
    json: { s: 'one "two"\nX-Other: ü', labels: {}, type: 'alert_group.firing' },
  });

  const exported = await t.call('config.export');
  expect(JSON.stringify(exported)).not.toMatch(/path-secret|header-secret|whsec/);
  expect((await t.apply(exported)).changes).toEqual([]);
});

test('a form body is percent-encoded', async () => {
  const destination = { content_type: 'application/x-www-form-urlencoded', body: 'text={{ group.title }}&n=1' };
  const { t, service } = await pagingThrough(startWebhook, { destination });
  await t.fire('disk', { title: 'a&n=2' });
  expect(service.received[0].request.form).toEqual({ text: 'a&n=2', n: '1' });
  await t.expectPages('out #1');
});

test.each([
  [({ url }) => ({ url: `${url}/hooks/{{ group.title }}/x` }), /FAILED.*path with \. or \.\./],
  [() => ({ body: '{"s": {{ group.title }}}' }), /FAILED.*did not give JSON/],
  [() => ({ body: '"{{ group.no.such }}"' }), /FAILED.*the body template failed/],
])('a template that goes wrong sends nothing and says why (%#)', async (destination, line) => {
  const { t, service } = await pagingThrough(startWebhook, { destination });
  await t.fire('disk', { title: '..' });
  expect(await t.timeline(1)).toContainEqual(expect.stringMatching(line));
  expect(service.requests).toEqual([]);
});

test("a person's webhook says whom it is for, with a link that acknowledges as them", async () => {
  const { t, service } = await pagingThrough(startWebhook, { by: 'webhook' });
  await t.fire('disk');
  const { to, ack_url } = service.received[0].request.json.data;
  expect(to).toMatchObject({ name: 'ada', address: 'ada-hook' });
  await t.post(linkIn(ack_url));
  expect(await stateOf(t)).toBe('acknowledged by ada');
  await t.expectPages('ada webhook #1');
});
