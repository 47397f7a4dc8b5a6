import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { YamlFile } from '../../src/cli/yaml-file.ts';
import { startNtfy } from '../support/services/ntfy.ts';
import { startSmtp } from '../support/services/smtp.ts';
import { startTwilio } from '../support/services/twilio.ts';
import { shared } from '../support/shared.ts';
import { standIn, startTocsin } from '../support/tocsin.ts';

const example = (name, environment) =>
  new YamlFile(name, readFileSync(shared(`examples/${name}`), 'utf8')).expand(environment).fields();

test("team.yaml's critical chain is walked across a clock change, a handoff and a restart", async () => {
  const t = await startTocsin({}, { at: '2026-03-29T00:50:00Z' });
  const [smtp, ntfy, twilio] = [await startSmtp(), await startNtfy(), await startTwilio(t.clock)];
  const [slack, pagerduty] = [await standIn(() => ({ text: 'ok' })), await standIn()];
  const { users, teams, schedules, destinations, chains } = example('team.yaml', {
    SMTP_URL: smtp.destination.url,
    NTFY_URL: ntfy.url,
    TWILIO_URL: twilio.url,
    TWILIO_TOKEN: twilio.destination.auth_token,
    SLACK_WEBHOOK_URL: `${slack.url}/services/example`,
    PAGERDUTY_URL: pagerduty.url,
  });
  await t.apply({ users, teams, schedules, destinations, chains });
  const everywhere = (name, number) => [`${name} console #${number}`, `${name} email #${number}`];
  const after = async (length, ...pages) => {
    await t.advance(length);
    await t.expectPages(...pages);
  };
  const page = (title) => t.call('pages.send', { chain: 'critical', title });

  // Sunday: Berlin's clocks go forward at 01:00Z, in the middle of the chain's second wait.
  await page('before the clocks change');
  await t.expectPages(...everywhere('cho', 1), 'chat #1');
  await after('5m', ...everywhere('ben', 1));
  await after('9m59s');
  await after('1s', 'ada ntfy #1', ...everywhere('ben', 1), ...everywhere('cho', 1));
  await after('1m', 'ada call #1');
  await t.call('groups.acknowledge', { numbers: [1] }, 'ada');

  // Monday: the handoff is at 09:00, which is now 07:00Z, and the day layer then has ben.
  await t.restart('1d5h44m');
  await page('before the handoff');
  await t.expectPages(...everywhere('cho', 2), 'chat #2');
  await after('5m', ...everywhere('cho', 2));
  await t.restart('10m');
  await t.expectPages('ada ntfy #2', ...everywhere('ben', 2), ...everywhere('cho', 2));
  await after('1m', 'ada call #2');
  expect((await t.group(2)).next).toEqual({ at: '2026-03-30T07:20:00.000Z', text: 'ben' });
  await after('14m', ...everywhere('ben', 2), 'chat #2');
});

test("minimal.yaml's webhook gets firing once a pass, and each later state once", async () => {
  const hook = await standIn();
  const t = await startTocsin(example('minimal.yaml', { OPS_HOOK_URL: hook.url }));
  await t.post('/integrations/v1/formatted_webhook/example-scripts-key/', { alert_uid: 'disk', title: 'disk' });
  await t.advance('1h');
  for (const action of ['acknowledge', 'silence', 'resolve']) await t.call(`groups.${action}`, { numbers: [1] });
  await t.advance('1h');
  const states = ['firing', 'firing', 'firing', 'acknowledged', 'silenced', 'resolved'];
  expect(hook.requests.map(({ json }) => json.type)).toEqual(states.map((state) => `alert_group.${state}`));
  expect((await t.pages()).filter((page) => page.startsWith('ada'))).toEqual(Array(3).fill('ada console #1'));
});
