import { expect, test } from 'vitest';
import { ROOTLY_EVENTS } from '../../../src/contract/actions/file.ts';
import { readActionsFile } from '../../../src/engine/actions/read-file.ts';
import { NASTY, startActions } from './support.ts';

test('outside text stays text in a JSON body, a URL and a header, and never picks the host', async () => {
  const t = await startActions();
  await t.call('secrets.set', { name: 'env', values: { HOOK: `${t.peer.url}/hook` } });
  const http = {
    url: '{{ env.HOOK }}/{{ title }}?q={{ title }}',
    params: { p: '{{ title }}' },
    headers: { 'X-Title': '{{ title }} é' },
    body: '{"s": "{{ summary }}", "t": {{ title | json }}, "n": {{ sequential_id }}}',
  };
  const steered = { url: '{% if title %}{{ summary | raw }}{% else %}http://127.0.0.1:1{% endif %}' };
  await t.define({ on: { 'incident.created': { http }, 'incident.updated': { http: steered } } });
  await t.call('incidents.declare', { title: NASTY, summary: NASTY });
  await t.call('incidents.update', { number: 1, summary: t.peer.url });
  expect(t.peer.requests).toMatchObject([
    { json: { s: NASTY, t: NASTY, n: 1 }, query: { q: NASTY, p: NASTY }, path: `/hook/${encodeURIComponent(NASTY)}` },
  ]);
  expect(t.peer.requests[0].headers['x-title']).toBe(`${NASTY.replace('\n', ' ')} %C3%A9`);
  expect(JSON.parse((await t.shown(1)).text)).toMatchObject({ status_code: 200 });
  expect((await t.shown(2)).error).toContain('never picks the host');
});

test("each event comes under Rootly's name, with its fields", async () => {
  const t = await startActions();
  const tell = (event) => ({
    http: { url: `${t.peer.url}/${event}`, body: '{{ status }} {{ severity.name }}{{ services.0.slug }}' },
  });
  await t.define({ on: Object.fromEntries(ROOTLY_EVENTS.map((event) => [event, tell(event)])) });
  const heard = () =>
    t.peer.requests
      .splice(0)
      .map(({ path, body }) => `${path.slice(1)} ${body}`)
      .sort();
  const after = async (doing) => doing.then(heard);
  const set = (status) => after(t.call('incidents.update', { number: 1, status }));
  expect(await after(t.fire('x', { labels: { service: 'api' } }))).toEqual(['alert.created open api']);
  expect(await after(t.call('groups.acknowledge', { numbers: [1] }))).toEqual([
    'alert.acknowledged acknowledged api',
    'alert.updated acknowledged api',
  ]);
  expect(await after(t.recover('x'))).toEqual(['alert.resolved resolved api', 'alert.updated resolved api']);
  expect(await after(t.call('incidents.declare', { groups: [1], severity: 'P1' }))).toEqual([
    'incident.created in_triage P1',
    'incident.in_triage in_triage P1',
  ]);
  expect(await set('monitoring')).toEqual(['incident.mitigated mitigated P1', 'incident.updated mitigated P1']);
  expect(await set('resolved')).toContain('incident.resolved resolved P1');
  expect(await set('cancelled')).toContain('incident.cancelled cancelled P1');
  expect(await after(t.call('incidents.delete', { number: 1 }))).toEqual(['incident.deleted cancelled P1']);
  expect(await after(t.call('groups.erase', { number: 1, mode: 'delete' }))).toContainEqual(
    expect.stringMatching(/^alert.deleted resolved/),
  );
});

test('the daemon enforces required, default, options and authorization', async () => {
  const t = await startActions();
  const scale = {
    name: 'Scale',
    trigger: 'incident.action_triggered',
    http: { url: t.peer.url },
    parameters: { by: '{{ triggered_by.email }}' },
    parameter_definitions: [
      { name: 'count', type: 'number', required: true },
      { name: 'speed', type: 'list', options: ['slow', 'fast'], default: 'slow' },
    ],
    authorization: { allowed_teams: ['db'], requires_incident_role: 'commander', requires_approval: true },
  };
  await expect(t.call('actions.apply', { file: { callable: { scale } } }, 'ada')).rejects.toMatchObject({
    code: 'forbidden',
  });
  await t.define({ callable: { scale } });
  expect((await t.define({ callable: { scale } })).changes).toEqual([]);
  await t.call('incidents.declare', { title: 'Slow', lead: 'ada' }, 'ada');
  const run = (parameters, user = 'ada') => t.run('scale', { incident: 1, parameters }, user);
  await expect(t.run('scale', {}, 'ada')).rejects.toThrow('acts on an incident');
  await expect(run({ count: 1 }, 'cho')).rejects.toThrow('Only members of db');
  await expect(run({ count: 1 }, 'ben')).rejects.toThrow('Only the lead of INC-1');
  await expect(run({ speed: 'warp' })).rejects.toThrow(/count: is required; speed: "warp" is not one of/);
  await expect(run({ count: '0x10' })).rejects.toThrow('is not a number');
  expect((await run({ count: '3' })).state).toBe('awaiting_approval');
  await expect(t.call('actions.approve', { run: 1 }, 'ada')).rejects.toThrow('Someone else must');
  expect(t.peer.requests).toEqual([]);
  await t.call('actions.approve', { run: 1 }, 'ben');
  expect(t.peer.requests).toMatchObject([{ json: { count: '3', speed: 'slow', by: 'ada@example.com' } }]);
  expect((await t.call('incidents.show', { number: 1 })).timeline.at(-1).text).toBe(
    'Scale (run 1) completed: HTTP 200',
  );

  await run({ count: 4 });
  await run({ count: 5 });
  await t.define({ callable: { scale: { ...scale, timeout: 5 } } });
  await t.call('actions.approve', { run: 2 }, 'ben');
  await t.advance('1h');
  expect((await t.shown(2)).error).toContain('changed after it was asked for');
  expect((await t.shown(3)).error).toBe('not approved within 1h');
});

test('an action that keeps triggering itself is stopped and reported, until it is applied again', async () => {
  const t = await startActions();
  const url = `${t.url}/integrations/v1/formatted_webhook/scripts-key/`;
  const file = { on: { 'alert.created': { http: { url, body: '{"alert_uid": "{{ id }}", "title": "echo"}' } } } };
  await t.define(file);
  await t.fire('first');
  expect((await t.call('actions.list'))[0].stopped).toContain('50 times within a minute');
  expect((await t.groups()).at(-1).title).toBe('Stopped action alert.created, which keeps triggering itself');
  await t.define(file);
  expect((await t.groups()).at(-1).state).toBe('resolved');
  expect((await t.call('actions.list'))[0].stopped).toBeNull();
});

test('a template that fails costs its run, never the alert; old runs are trimmed', async () => {
  const t = await startActions({ settings: { retention: '1d' } });
  const body = '{% for i in (1..99999999) %}x{% endfor %}';
  await t.define({ on: { 'alert.created': { http: { url: t.peer.url, body } } } });
  await t.fire('x');
  expect(await t.shown(1)).toMatchObject({ state: 'failed', error: expect.stringContaining('http.body') });
  await t.advance('2d');
  expect([await t.call('actions.runs'), (await t.groups()).length]).toEqual([[], 1]);
});

const http = { url: 'http://127.0.0.1:1' };
test.each([
  [{}, 'expected 1 to 500 actions'],
  [{ actions: [] }, 'the old format'],
  [{ callable: { a: { http } } }, 'callable.a.name: is missing'],
  [{ on: { 'alert.created': { script: 'x.sh' } } }, 'needs an absolute path'],
  [{ on: { 'alert.action_triggered': { http } } }, 'move it to `callable`'],
  [{ on: { 'alert.created': { http: { url: 'https://{{ data.host }}/x' } } } }, 'never picks the host'],
  [{ on: { 'alert.created': { http: { ...http, body: '{{ a | nope }}' } } } }, 'http.body: '],
  [{ on: { 'alert.created': { script: '/a.sh', env: { LD_PRELOAD: '/x' } } } }, 'would load code'],
  [{ callable: { a: { name: 'A', http, authorization: { allowed_team: ['db'] } } } }, 'did you mean "allowed_teams"'],
])('a bad file is refused with its cause: %j', (file, cause) => {
  expect(() => readActionsFile(file)).toThrow(cause);
});

test('an unknown key or event only warns, as the connector takes both', () => {
  const { warnings } = readActionsFile({ defaults: null, on: { 'alert.create': { http, timout: 5 } } });
  expect(warnings.map(({ message }) => message).join()).toMatch(/"timeout".*"alert.created"/);
});
