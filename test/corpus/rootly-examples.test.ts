// Every example in Rootly's manual, and every sample file that loads, run with its scripts, hosts and repositories made local.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { startActions } from '../engine/actions/support.ts';
import { scratchFolder } from '../support/scratch.ts';
import { shared } from '../support/shared.ts';

const TITLE = 'Disk "a" is full';
const PRINTS_PARAMETERS = '#!/bin/sh\nenv | grep -E "^(REC_PARAM_|ENVIRONMENT=)"\nexit 0\n';
const manual = readFileSync(shared('sources/rootly-edge-actions.txt'), 'utf8');

/** The manual also shows parts of an action, which get the least around them that runs. */
function asFile(example) {
  const action = { name: 'Example', script: '/example.sh' };
  if (Array.isArray(example)) return { callable: { example: { ...action, parameter_definitions: example } } };
  if (example.headers) return { on: { 'alert.created': { http: { url: 'https://example.com', ...example } } } };
  if (!example.parameters) return example;
  const named = JSON.stringify(example).match(/(?<=parameters\.)\w+/g) ?? [];
  const parameter_definitions = named.map((name) => ({ name, type: 'string' }));
  return { callable: { example: { ...action, trigger: 'alert.action_triggered', parameter_definitions, ...example } } };
}

const BLOCK = /^(?:defaults:|on:|callable:|parameters:|headers:|- name:).*\n(?:(?:(?: .*|#.*|on:|callable:.*)?)\n)*/gm;
const examples = [...manual.matchAll(BLOCK)].map(({ 0: text, index }) => [
  `the manual, line ${manual.slice(0, index).split('\n').length}`,
  asFile(parse(text)),
]);
const samples = ['actions.example', 'simple_valid_actions', 'valid_parameter_definitions', 'string_with_options'].map(
  (name) => [`${name}.yml`, parse(readFileSync(shared(`data/rootly-actions/${name}.yml`), 'utf8'))],
);

function repoint(t, action) {
  if (action.http) action.http.url = action.http.url.replace(/^https?:\/\/[^/]+/, t.peer.url);
  else if (action.git_options) {
    const url = scratchFolder();
    mkdirSync(dirname(join(url, action.script)), { recursive: true });
    writeFileSync(join(url, action.script), PRINTS_PARAMETERS, { mode: 0o755 });
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd: url });
    git('init', '-qb', action.git_options.branch);
    git('add', '.');
    git('commit', '-qm', 'Add the script');
    t.allow(`git ${url}`);
    action.git_options.url = url;
  } else action.script = t.script(basename(action.script ?? 'left-out-of-the-example.sh'), PRINTS_PARAMETERS);
}

const typedFor = ({ type, options }) => options?.at(-1) ?? { number: 120, boolean: true }[type] ?? 'typed "text"';

test('no example is passed over', () => {
  const found = (text) => text.match(/^ +(?:script|url): /gm).length;
  expect(found([...manual.matchAll(BLOCK)].join(''))).toBe(found(manual));
  expect(examples.length).toBeGreaterThan(20);
});

test.each([...examples, ...samples])('%s runs', async (_, file) => {
  const t = await startActions({ services: [{ name: 'api' }], environments: [{ name: 'production' }] });
  const actions = Object.entries({ ...file.on, ...file.callable });
  for (const [, action] of actions) repoint(t, action);
  expect(JSON.stringify(file), 'an outside address is left').not.toMatch(/:\/\/(?!127\.0\.0\.1:)/);
  const names = JSON.stringify(file).match(/(?<=env\.)\w+/g) ?? [];
  const values = Object.fromEntries(names.map((name) => [name, /URL$/.test(name) ? t.peer.url : `value-of-${name}`]));
  if (names.length > 0) await t.call('secrets.set', { name: 'env', values });
  await t.define(file);

  await t.fire('x', {
    title: TITLE,
    message: 'One\nTwo',
    host: 'db-1',
    labels: { service: 'api', environment: 'production' },
  });
  await t.call('incidents.declare', { groups: [1] });
  await t.call('incidents.update', { number: 1, status: 'monitoring' });
  for (const [slug, { trigger = '', parameter_definitions = [] }] of Object.entries(file.callable ?? {})) {
    const place = { 'alert.action_triggered': { group: 1 }, 'incident.action_triggered': { incident: 1 } }[trigger];
    const parameters = Object.fromEntries(parameter_definitions.map((each) => [each.name, typedFor(each)]));
    await t.run(slug, { ...place, parameters }, 'ada');
  }

  const runs = await t.call('actions.runs');
  expect(runs.map(({ slug, state, error }) => [slug, state, error]).sort()).toEqual(
    actions.map(([slug]) => [slug, 'completed', null]).sort(),
  );
  for (const [slug, { script, trigger, parameters = {}, parameter_definitions = [] }] of actions.filter(
    ([, each]) => each.script,
  )) {
    const { text } = await t.shown(runs.find((run) => run.slug === slug).number);
    for (const each of parameter_definitions)
      expect(text).toContain(`REC_PARAM_${each.name.toUpperCase()}=${typedFor(each)}\n`);
    for (const [name, template] of Object.entries(parameters)) {
      // A standalone action has no alert to read from.
      const filled = trigger || file.on?.[slug] || template.includes('triggered_by') ? '\\S' : '';
      expect(text, script).toMatch(new RegExp(`^REC_PARAM_${name.toUpperCase()}=${filled}`, 'm'));
    }
    if (file.defaults?.env) expect(text).toContain('ENVIRONMENT=production');
  }
  expect(t.peer.requests).toHaveLength(actions.filter(([, each]) => each.http).length);
  for (const { body, headers } of t.peer.requests) {
    expect(body && JSON.stringify(JSON.parse(body)), 'a field came out empty').not.toContain(':""');
    for (const name of names.filter((each) => !/URL$/.test(each)))
      expect(body + JSON.stringify(headers)).toContain(`value-of-${name}`);
  }
});
