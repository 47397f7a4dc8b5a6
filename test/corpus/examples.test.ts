import { expect, test } from 'vitest';
import { tocsin } from '../support/executable.ts';
import { shared } from '../support/shared.ts';
import { startTocsin } from '../support/tocsin.ts';

test.each(['minimal.yaml', 'team.yaml'])(
  '%s validates and applies unchanged, and its export changes nothing',
  async (name) => {
    const t = await startTocsin({});
    const file = shared(`examples/${name}`);
    expect(await tocsin(t.home, ['validate', 'config', '--file', file])).toMatchObject({ exitCode: 0 });
    expect(await tocsin(t.home, ['apply', '-f', file])).toMatchObject({ exitCode: 0 });
    expect((await tocsin(t.home, ['apply', '-f', file, '--json'])).json.changes).toEqual([]);
    const input = (await tocsin(t.home, ['export'])).stdout;
    expect(input).not.toMatch(/example-\w+-key|ts_live|0123456789abcdef/);
    expect((await tocsin(t.home, ['apply', '-f', '-', '--prune', '--json'], { input })).json.changes).toEqual([]);
  },
);
