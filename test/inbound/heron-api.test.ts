import { expect, test } from 'vitest';
import { standIn, startTocsin } from '../support/tocsin.ts';

async function start() {
  const t = await startTocsin({ users: [{ name: 'ed', role: 'editor' }] });
  const bearer = async (user) => ({ authorization: `Bearer ${(await t.call('tokens.create', { user })).token}` });
  const [admin, editor] = [await bearer('owner'), await bearer('ed')];
  const create = async (name) => (await t.post(`/v1/projects?name=${name}`, undefined, admin)).json;
  const send = (api_key, ...secondsAgo) =>
    t.post('/v1/events', {
      api_key,
      events: secondsAgo.map((ago) => ({ event: 'paid', timestamp: t.clock.now() / 1000 - ago })),
    });
  const setSlack = (project, url) =>
    t.request('PATCH', `/v1/projects/${project}/slack`, { slack_webhook_url: url }, admin);
  return { t, admin, editor, create, send, setSlack };
}

test('only an admin makes a project, and each name once', async () => {
  const { t, admin, editor, create } = await start();
  expect((await t.post('/v1/projects?name=MyApp')).status).toBe(401);
  expect((await t.post('/v1/projects?name=MyApp', undefined, editor)).status).toBe(403);
  expect((await t.request('PATCH', '/v1/projects/1/slack', {}, editor)).status).toBe(403);
  expect((await t.post('/v1/projects', undefined, admin)).status).toBe(400);
  expect(await create('MyApp')).toEqual({ project_id: 1, api_key: expect.stringMatching(/^heron_\w{40}$/) });
  expect((await create('MyApp')).error).toContain('already an integration');
});

test("a key sees its own project's incidents, and a token sees all", async () => {
  const { t, editor, create, send } = await start();
  const [one, two] = [await create('one'), await create('two')];
  await send(one.api_key, 120, 60, 0);
  await t.advance('1h');
  const get = (query, headers) => t.request('GET', `/v1/incidents${query}`, undefined, headers);
  expect((await get(`?api_key=${one.api_key}`)).json).toHaveLength(1);
  expect((await get(`?api_key=${two.api_key}`)).json).toEqual([]);
  expect((await get('', { authorization: `Bearer ${two.api_key}` })).json).toEqual({ incidents: [] });
  expect((await get('', editor)).json).toMatchObject({ incidents: [{ event_name: 'paid' }] });
  expect([(await get('')).status, (await get('?api_key=other')).status]).toEqual([401, 403]);
});

test('a project with a Slack address posts its alert and its recovery there', async () => {
  const { t, create, send, setSlack } = await start();
  const slack = await standIn(() => ({ text: 'ok' }));
  const { project_id, api_key } = await create('shop');
  expect((await setSlack(project_id, 'not an address')).status).toBe(400);
  expect((await setSlack(7, slack.url)).status).toBe(404);
  for (const path of ['/old', '/new']) expect((await setSlack(project_id, slack.url + path)).status).toBe(200);
  await send(api_key, 120, 60, 0);
  await t.advance('18m');
  await send(api_key, 0);
  await t.expectPages('shop-slack #1', 'shop-slack resolved #1');
  expect(slack.requests).toMatchObject([
    { path: '/new', body: expect.stringContaining('Expected interval: about every 1m') },
    { path: '/new', body: expect.stringContaining('Downtime: 18m') },
  ]);
});

test('a Slack address never takes the place of a chain that pages', async () => {
  const { t, setSlack } = await start();
  await t.apply({
    chains: [{ name: 'critical', steps: [{ notify: { users: ['ed'] } }] }],
    integrations: [{ name: 'shop', type: 'heron', chain: 'critical' }],
  });
  expect(await setSlack('shop', 'http://127.0.0.1/hook')).toMatchObject({ status: 409 });
});
