import { expect, test } from 'vitest';
import { startPaging } from '../../support/paging.ts';

const start = (templates, more = {}) => startPaging({ chain: undefined, templates, ...more });

test('templates give the grouping, title, message, link and severity', async () => {
  const t = await start({
    grouping_id: '{{ payload.check }}',
    title: '{{ payload.check | upper }} on {{ integration_name }}',
    message: '{{ payload.used }}% used',
    link: 'https://wiki.example.com/{{ payload.check }}',
    severity: '{{ "critical" if payload.used > 95 else "info" }}',
  });
  await t.fire('a', { check: 'disk', used: 90 });
  await t.fire('b', { check: 'disk', used: 97 });
  expect(await t.groups()).toMatchObject([
    {
      title: 'DISK on scripts',
      message: '97% used',
      link: 'https://wiki.example.com/disk',
      severity: 'critical',
      firing_count: 2,
    },
  ]);
});

test('with a grouping template, a recovery under a new id ends the group', async () => {
  const t = await start({ grouping_id: '{{ payload.check }}', resolve: '{{ payload.healthy }}' });
  await t.fire('event-1', { check: 'disk', healthy: false });
  await t.recover('event-2', { check: 'disk', healthy: false });
  expect(await t.states()).toEqual(['firing']);
  await t.fire('event-3', { check: 'disk', healthy: true });
  expect(await t.states()).toEqual(['resolved']);
});

test('an alert that arrives acknowledged pages nobody', async () => {
  const t = await start({ acknowledge: '{{ payload.owner is defined }}' }, { chain: 'ada' });
  await t.fire('x', { owner: 'ben' });
  expect(await t.groups()).toMatchObject([{ state: 'acknowledged', acknowledged_by: 'scripts' }]);
});

test.each(['grouping_id', 'title', 'message', 'link', 'severity', 'resolve', 'acknowledge'])(
  'a %s template that fails drops nothing: the default stands in and the error shows',
  async (name) => {
    const t = await start({ [name]: '{{ payload.absent.deeper }}' }, { chain: 'ada' });
    await t.fire('x');
    const group = await t.group(1);
    expect(group).toMatchObject({
      title: 'x',
      state: 'firing',
      template_error: expect.stringContaining(`the ${name} template failed`),
    });
    expect(await t.timeline(1)).toContainEqual(expect.stringContaining('absent'));
    await t.expectPages('ada console #1');
    await t.recover('x');
    expect(await t.states()).toEqual(['resolved']);
  },
);

test('a route that fails or runs away does not hold, and the next is tried', async () => {
  const runaway = '{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}true';
  const t = await start(
    {},
    {
      routes: [
        { jinja: runaway, chain: 'ada' },
        { jinja: 'true', chain: 'ben' },
      ],
    },
  );
  await t.fire('x');
  expect((await t.group(1)).template_error).toMatch(/^route 1 failed/);
  await t.expectPages('ben console #1');
});

test('a title is one plain line, and a link is http or nothing', async () => {
  const t = await start({});
  await t.fire('x', {
    title: `a\x1b]52;c;aGk=\x07\x1b[31mb\nc\0${'d'.repeat(900)}`,
    link_to_upstream_details: 'javascript:alert(1)',
  });
  expect(await t.groups()).toMatchObject([{ title: `ab c${'d'.repeat(495)}…`, link: null }]);
});
