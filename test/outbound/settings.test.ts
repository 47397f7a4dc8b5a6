import fc from 'fast-check';
import { expect, test } from 'vitest';
import { under } from '../../src/outbound/addresses.ts';
import { bytes, fit, fitBetween, jsonBytes } from '../../src/outbound/fit.ts';
import { startTocsin } from '../support/tocsin.ts';

const url = 'http://127.0.0.1:1';

test('mistakes in a destination are refused at apply, with the fix', async () => {
  const t = await startTocsin();
  const tried = (destination) => t.apply({ destinations: [{ name: 'out', ...destination }] }, { dry_run: true });
  const mistakes = [
    [{ type: 'slack' }, /give `url`/],
    [{ type: 'slack', url, app_token: 'xapp-1' }, /need `bot_token` too/],
    [{ type: 'slack', url: `${url}/services/x`, bot_token: 'xoxb-1' }, /url: null/],
    [{ type: 'slack', url, mention: ['@sre'] }, /user group/],
    [{ type: 'email', url, from: 'a@example.com' }, /smtp:\/\/HOST/],
    [{ type: 'email', url: 'smtp://127.0.0.1:1', from: 'a@example.com\r\nBcc: b@example.com' }, /expected an address/],
    [{ type: 'pagerduty', url, routing_key: 'short' }, /32 characters/],
    [{ type: 'ntfy', url, topic: 'a/b' }, /a topic is/],
    [{ type: 'twilio', url, account_sid: 'AC1', auth_token: 'x', from: 15555550100 }, /in quotes/],
    [{ type: 'webhook', url: 'http://{{ group.title }}/x' }, /cannot pick the host/],
    [{ type: 'webhook', url: `${url}{{ group.title }}` }, /cannot pick the host/],
    [{ type: 'webhook', url: `${url}/{{ group.title | nope }}` }, /nope/],
    [{ type: 'webhook', url, headers: { 'X-A': '{% if %}' } }, /X-A/],
  ];
  for (const [destination, message] of mistakes) await expect(tried(destination)).rejects.toThrow(message);
  const { warnings } = await tried({ type: 'teams', url: 'https://example.webhook.office.com/webhookb2/x' });
  expect(warnings).toContainEqual(expect.objectContaining({ message: expect.stringContaining('retired') }));
});

test('a chain that sends to a destination with no address of its own is warned of', async () => {
  const t = await startTocsin();
  const warnings = async (config) =>
    (await t.apply(config)).warnings.flatMap(({ message }) => /.*to send to.*/.exec(message) ?? []);
  const push = { name: 'push', type: 'ntfy', url };
  expect(await warnings({ destinations: [push] })).toEqual([]);
  expect(await warnings({ chains: [{ name: 'page', steps: [{ send: { to: 'push' } }] }] })).toEqual([
    'chain "page" sends to push, which has no `topic` to send to; set it',
  ]);
  expect(await warnings({ destinations: [{ ...push, topic: 'ops' }] })).toEqual([]);
});

test('an ntfy button that would lead a phone to the address of the daemon itself is warned of', async () => {
  const t = await startTocsin();
  const users = [{ name: 'ada', contacts: { ntfy: 'ada-pager' } }];
  const warnings = async (push, settings) => {
    const destinations = [{ name: 'push', type: 'ntfy', url: 'https://ntfy.example.com', ...push }];
    const planned = await t.apply({ users, destinations, settings }, { dry_run: true });
    return planned.warnings.filter(({ message }) => message.includes('Acknowledge button'));
  };
  expect(await warnings()).toHaveLength(1);
  expect(await warnings({ reply_topic: 'tocsin-replies' })).toEqual([]);
  expect(await warnings({}, { public_url: 'https://tocsin.example.com' })).toEqual([]);
});

test.each(['', '/', '/v2', '/v2/enqueue', '/v2/enqueue/'])('an address may end in "%s"', (end) => {
  expect(under(`${url}/proxy${end}`, '/v2/enqueue')).toBe(`${url}/proxy/v2/enqueue`);
});

test('fitted text is within its limit, whole characters, and either all there or marked as cut', () => {
  const texts = fc.string({ unit: fc.constantFrom('a', '"', '\n', 'ü', '🔥'), maxLength: 80, size: 'max' });
  const fits = (text, limit, size) => {
    const fitted = fit(text, limit, size);
    expect(size(fitted)).toBeLessThanOrEqual(limit);
    expect(fitted.isWellFormed()).toBe(true);
    if (size(text) <= limit) expect(fitted).toBe(text);
    else expect(text.startsWith(/^(.*)\.\.\. \[cut]$/s.exec(fitted)[1])).toBe(true);
    const framed = fitBetween(['head', text, 'foot'], limit, size);
    expect(size(framed)).toBeLessThanOrEqual(limit);
    expect(framed).toMatch(/^head\n.*foot$/s);
  };
  fc.assert(fc.property(texts, fc.integer({ min: 12, max: 120 }), fc.constantFrom(bytes, jsonBytes), fits), {
    seed: 1,
  });
});
