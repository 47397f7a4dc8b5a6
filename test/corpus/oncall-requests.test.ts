// Each request that Grafana's pages show, read from those pages. Only the address, token and ids are replaced.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startOnCall } from '../support/oncall-api.ts';
import { shared } from '../support/shared.ts';
import { scripts, standIn } from '../support/tocsin.ts';

const page = (name) => readFileSync(shared(`sources/grafana-${name}.txt`), 'utf8');

/** With the answer that the page shows after it, if any. */
function requestsIn(text) {
  const commands = text.matchAll(
    /^curl (?:\\\n|"[^"]*"|'[^']*'|[^\n])+?(?=(?<!\\)$|The above|The response|HTTP request)/gm,
  );
  return [...commands].map(({ 0: command, index }) => {
    const words = [...command.matchAll(/"([^"]*)"|'([^']*)'|[^\s\\]+/g)].map(([word, a, b]) => a ?? b ?? word);
    const after = (...flags) => words.filter((_, place) => flags.includes(words[place - 1]));
    const [, shown] =
      /^The above command[^\n]*\n(\{.*?\n\})(?=\||HTTP|Note)/s.exec(text.slice(index + command.length)) ?? [];
    return {
      method: after('-X', '--request')[0] ?? 'GET',
      url: words.find((word) => word.includes('/')),
      headers: after('-H', '--header'),
      body: after('-d', '--data')[0],
      shown: shown && JSON.parse(shown),
    };
  });
}

function keysOf(value, path = '') {
  if (Array.isArray(value)) return keysOf(value[0], path);
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, each]) => [`${path}${key}`, ...keysOf(each, `${path}${key}.`)]);
}

test('every curl command is answered, with every field that its page shows', async () => {
  const calendars = await standIn(() => ({ text: 'BEGIN:VCALENDAR\r\nVERSION:2.0\r\nEND:VCALENDAR\r\n' }));
  const { t, api, ids } = await startOnCall({
    users: [{ name: 'ada', role: 'admin', contacts: { slack: 'U1' } }],
    schedules: [{ name: 'primary', layers: [{ rotate: ['ada'] }] }],
    chains: [{ name: 'default', steps: [{ notify: { schedule: 'primary' } }] }],
    teams: [{ name: 'platform', members: ['ada'] }],
  });
  const filled = (text) =>
    text
      ?.replace(/\{\{API_URL\}\}|https:\/\/your-oncall\.grafana\.net/, '')
      .replace('$BASE', '/api/v1')
      .replace(/meowmeowmeow|your-api-key|\$TOKEN/, api.token)
      .replace('F5JU6KJET33FE', ids.default)
      .replace('{schedule_id}', ids.primary)
      .replace('team-id', ids.platform)
      .replace('[id]', scripts.key)
      .replaceAll('https://calendar.example.com', calendars.url);
  const text = `${page('escalation-chains-api')}\n${page('oncall-overview')}`;
  const requests = requestsIn(text);
  expect(requests).toHaveLength(text.match(/^curl /gm).length);
  expect(requests.filter(({ shown }) => shown)).toHaveLength(4);
  for (const { method, url, headers, body, shown } of requests) {
    const sent = Object.fromEntries(headers.map((line) => filled(line).split(/: (.*)/, 2)));
    const reply = await t.request(method, filled(url), filled(body), sent);
    expect(reply.status, `${method} ${url}: ${reply.text}`).toBeLessThan(300);
    if (shown) expect(keysOf(reply.json)).toEqual(expect.arrayContaining(keysOf(shown)));
  }
  expect(await api.list('alert_groups?state=resolved')).toMatchObject([{ title: 'Database CPU High' }]);
  expect(calendars.requests.map(({ path }) => path).sort()).toEqual(['/overrides.ics', '/platform-oncall.ics']);
});

test("the page's Terraform shift puts its people on call in turn", async () => {
  const [, block] = /resource "grafana_oncall_on_call_shift" "weekday" \{(.*?)\n\}/s.exec(page('oncall-overview'));
  const worked = (value) => value.replace(/#.*/, '').replace(/(\d+) \* (\d+)/, (_, a, b) => String(a * b));
  const shift = Object.fromEntries(
    [...block.matchAll(/(\w+) += (.*)/g)].map(([, key, value]) => [key, JSON.parse(worked(value))]),
  );
  const users = shift.rolling_users.flat();
  const { t, api } = await startOnCall({
    teams: [],
    users: [{ name: 'ada', role: 'admin' }, ...users.map((name) => ({ name }))],
  });
  const { id } = await api.create('on_call_shifts/', shift);
  await api.create('schedules/', { name: 'Platform On-Call', type: 'calendar', shifts: [id] });
  const { shifts } = await t.call('schedules.shifts', { schedule: 'Platform On-Call', from: '2024-01-01', for: '3w' });
  expect(shifts.map(({ user, end }) => `${user} ${end.slice(8, 16)}`)).toEqual(
    ['01', '08', '15'].map((day, turn) => `${users[turn]} ${day}T17:00`),
  );
});
