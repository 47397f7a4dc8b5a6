import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { fieldLimits, unbounded } from './fields.ts';
import { figure, keyed, MIB, times } from './row.ts';
import { areas } from './rows/index.ts';
import { startSite } from './site.ts';

const ALL = Boolean(process.env.SLOW_LIMITS);

let site;
beforeAll(async () => {
  site = await startSite();
});
afterEach(() => site.expectToPage());
afterAll(async () => {
  await site.stop();
  expect(site.log()).not.toMatch(/"level":(50|"error")/);
});

/** Without separators, since a refusal may write 10000 or 10,000. */
const quotes = (message, row) =>
  [String(row.most), figure(row).replace(',', '')].some((text) => message.replaceAll(',', '').includes(text));

test('each field of a request, a config, an actions file and a canvas is refused just past its limit, and not at it', async () => {
  const wrong = [];
  for (const { owner, operation, field, path, most, sized, send } of fieldLimits.filter(
    ({ send, isName }) => send && (ALL || !isName),
  )) {
    const said = async (size) => {
      const { problems = [] } = await send(site, sized(size)).catch((error) => error);
      return problems
        .filter((problem) => `,${problem.path}`.endsWith(`,${path}`))
        .map(({ message }) => message)
        .join('\n');
    };
    const [at, past] = await Promise.all([said(most), said(most + 1)]);
    const quoted = (message) => new RegExp(`(at most |<=)${most}\\b`).test(message.replaceAll(',', ''));
    // A field of fixed form, such as a date, says what form it wants whatever the length.
    const byForm = at !== '' && past.includes(at.replace(/^"x+" is /, ''));
    const bySize = !quoted(at) && (quoted(past) || past.includes(`has ${most} characters`));
    if (!byForm && !bySize) wrong.push(`${owner} ${operation ?? ''} ${field}: "${at}" at ${most}, and then "${past}"`);
  }
  expect(wrong).toEqual([]);
  expect(fieldLimits.length).toBeGreaterThan(300);
}, 120_000);

test('no field lacks a limit, but for whole documents and lists that have a row of their own', () => {
  expect(unbounded.filter((field) => !/^Config: `\w+`$/.test(field))).toEqual([
    'API: `actions` file',
    'API: `config` config',
    'API: `groups` config',
    'API: `history` config',
    'API: `canvases` document',
    'An actions file on',
    'An actions file callable',
  ]);
});

test.runIf(ALL).each([
  [
    'a pattern that would compile to millions of instructions',
    /10000 RE2/,
    () => site.call('groups.list', { match: `a=~"(${'x'.repeat(3000)}){1000}"` }),
  ],
  ['a config of unknown keys', /unknown key "k0"/, () => site.check(keyed(100_000, 0))],
  [
    'a config of broken steps',
    /unknown key "x"/,
    () => site.check({ chains: times(2000, () => ({ name: 'a', steps: times(100, () => ({ x: 0 })) })) }),
  ],
  ['8 MiB of empty objects', /^413 .*values/, () => site.send('webhook', `[${'{},'.repeat(2_700_000)}0]`)],
  ['8 MiB of brackets', /^413 .*values/, () => site.send('webhook', '['.repeat(8 * MIB))],
])('%s is refused without filling the heap', (_, says, attempt) => expect(attempt()).rejects.toThrow(says));

test.runIf(ALL)('large bodies that come together are all taken, one after another', async () => {
  const body = Buffer.from(`{"alert_uid":"large","a":[${'{},'.repeat(400_000)}0]}`);
  expect(await Promise.all(times(14, () => site.send('formatted_webhook', body)))).toEqual(times(14, () => '"Ok."'));
});

describe.each(Object.entries(areas))('%s', (_, rows) => {
  for (const row of rows) {
    const { what, most, says, attempt, edge, kept } = row;
    if (attempt) {
      test.runIf(ALL || !row.slow)(`${what}: refused past ${figure(row)}`, async () => {
        if (edge) await attempt(site, most);
        const { message } = await attempt(site, most + 1).then(
          () => ({ message: 'it was taken' }),
          (error) => error,
        );
        expect(message).toMatch(says);
        expect(edge || quotes(message, row), `"${message}" should quote the limit`).toBe(true);
      });
    } else if (kept) {
      test.runIf(ALL || !row.slow)(`${what}: cut past ${figure(row)}`, async () => {
        expect(await kept(site, most)).toBe(most);
        expect(await kept(site, most + 1)).toBeLessThanOrEqual(most);
      });
    }
  }
});
