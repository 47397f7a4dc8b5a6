import { describe, expect, test } from 'vitest';
import { millis } from '../../src/contract/duration.ts';
import { Outbox } from '../../src/engine/delivery/outbox.ts';
import { services } from '../../src/outbound/services.ts';
import { startGrafanaOnCall } from '../support/services/grafana-oncall.ts';
import { startIncidentIo } from '../support/services/incident-io.ts';
import { startNtfy } from '../support/services/ntfy.ts';
import { startOpsgenie } from '../support/services/opsgenie.ts';
import { startPagerDuty } from '../support/services/pagerduty.ts';
import { startPushover } from '../support/services/pushover.ts';
import { startRootly } from '../support/services/rootly.ts';
import { startSlackBot, startSlackWebhook } from '../support/services/slack.ts';
import { startSmtp } from '../support/services/smtp.ts';
import { startTeams } from '../support/services/teams.ts';
import { startTelegram } from '../support/services/telegram.ts';
import { startTwilio } from '../support/services/twilio.ts';
import { startWebhook } from '../support/services/webhook.ts';
import { pagingThrough } from './paging.ts';

const cases = {
  grafana_oncall: { start: startGrafanaOnCall },
  incident_io: { start: startIncidentIo },
  opsgenie: { start: startOpsgenie },
  pushover: { start: startPushover },
  rootly: { start: startRootly },
  teams: { start: startTeams },
  telegram: { start: startTelegram },
  // It passes the group on as data, with nothing worded or cleaned.
  webhook: { start: startWebhook, asData: true },
  email: { start: () => startSmtp({ hideSTARTTLS: true }) },
  ntfy: { start: startNtfy },
  pagerduty: { start: startPagerDuty },
  'slack webhook': { start: startSlackWebhook },
  'slack bot': { start: startSlackBot },
  'twilio sms': { start: startTwilio },
  'twilio call': { start: startTwilio, destination: { by: 'call' } },
};

const MARKUP = 'R&D <prod> <!channel> <@U1> *b* _i_ [x](http://e.example) `c` "q" \\ </Say> {{ 7 }} ü 🔥';
const SECRETS = /token|key|secret|password/;

describe.each(Object.entries(cases))('%s', (_, { start, asData, ...options }) => {
  test('a trigger; a resolve with when it fired, when it ended and how long it lasted; a notice', async () => {
    const { t, service } = await pagingThrough(start, options);
    await t.fire('disk', { title: 'Disk is full', message: '97% of /var' });
    await t.expectPages('out #1');
    expect(service.received.map(({ text }) => text)).toEqual([expect.stringContaining('Disk is full')]);
    if (service.open) expect(service.open()).toBe(1);

    await t.advance('12m');
    await t.recover('disk');
    await t.expectPages('out resolved #1');
    expect(service.received).toHaveLength(2);
    const times = { created_at: '2026-01-05T10:00:00.000Z', resolved_at: '2026-01-05T10:12:00.000Z' };
    if (asData) expect(service.received[1].request.json.data).toMatchObject({ group: times, duration_seconds: 720 });
    else expect(service.received[1].text).toMatch(/Fired 5 Jan 10:00 UTC, resolved 5 Jan 10:12 UTC.*, lasted 12m/);
    if (service.open) expect(service.open()).toBe(0);

    const notice = { title: 'Your shift starts soon', text: 'primary, from 09:00' };
    await t.engine.change('tocsin', async (change) => change.unit(Outbox).notice('out', notice));
    await t.expectPages('out notice');
    expect(service.received[2].text).toMatch(/Your shift starts soon.*primary, from 09:00/s);
  });

  test('markup stays text, and over-long text is cut to fit, says so, and arrives', async () => {
    const { t, service } = await pagingThrough(start, options);
    await t.fire('markup', { title: MARKUP, message: `${MARKUP}\r\n.\r\nBcc: x@example.com\x1b[31m` });
    await t.expectPages('out #1');
    expect(service.received[0].text).toContain(MARKUP);
    if (!asData) expect(service.received[0].text).not.toContain('\x1b');
    expect(service.received[0].pings ?? []).toEqual([]);

    for (const [index, filler] of ['x', '<', '🔥', '"\\\n*'].entries()) {
      const link_to_upstream_details = `https://example.com/?${'a&'.repeat(index * 100)}`;
      await t.fire(`long ${index}`, {
        title: filler.repeat(1025),
        message: `${filler.repeat(60_000)}.`,
        link_to_upstream_details,
      });
      await t.expectPages(`out #${index + 2}`);
      expect(service.received[index + 1].text).toMatch(/\[cut\]|…/);
      expect(service.received[index + 1].text.isWellFormed()).toBe(true);
    }
  });

  test('it waits out a 429, outlasts a 5xx, and gives up on a refusal without quoting a secret', async () => {
    const { t, service, out } = await pagingThrough(start, options);
    service.next(service.throttled.answer);
    await t.fire('throttled');
    await t.advance(`${millis(service.throttled.wait) - 1}ms`);
    await t.expectPages();
    await t.advance('1s');
    await t.expectPages('out #1');

    const broken = service.broken ?? { status: 503, text: '<html>Service Unavailable</html>' };
    service.next(broken, broken);
    await t.fire('outage');
    await t.expectPages();
    await t.advance('10s');
    await t.expectPages('out #2');
    expect((await t.timeline(2)).filter((line) => line.includes(String(broken.status)))).toHaveLength(2);

    const secrets = Object.entries(out).flatMap(([key, value]) => (SECRETS.test(key) ? value : []));
    const path = out.url.slice(service.url.length);
    if (path.length > 1) secrets.push(path);
    service.next({ status: service.refusing ?? 403, text: `go away ${secrets.join(' ')}` });
    await t.fire('refused');
    await t.advance('1m');
    await t.expectPages();
    expect(await t.timeline(3)).toContainEqual(expect.stringMatching(/FAILED.*go away/));
    const shown = JSON.stringify([await t.group(3), await t.call('config.export')]);
    for (const secret of secrets) expect(shown).not.toContain(secret);
  });
});

test('every destination type is among them', () => {
  const tried = new Set(Object.keys(cases).map((name) => name.split(' ')[0]));
  expect(services.map(({ type }) => type).filter((type) => !tried.has(type))).toEqual([]);
});
