import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/scratch.ts';
import { scripts, standIn, startTocsin } from '../../support/tocsin.ts';

export const NASTY = `it's "full" $(touch pwned) \`id\`; a&b=c/../#x\nsecond line`;

/** A daemon that allows scripts from one scratch folder, and a server for its HTTP actions. */
export async function startActions(config = {}) {
  const t = await startTocsin({
    users: [
      { name: 'ada', email: 'ada@example.com', role: 'editor' },
      { name: 'ben', role: 'editor' },
      { name: 'cho' },
    ],
    teams: [{ name: 'db', members: ['ada', 'ben'] }],
    integrations: [scripts],
    ...config,
  });
  const folder = scratchFolder();
  const allow = (line) => appendFileSync(join(t.home, 'allowed-scripts'), `${line}\n`);
  allow(folder);
  const shown = async (run) => {
    const found = await t.client.call('actions.show', { run });
    return { ...found, text: found.output.map(({ text }) => text).join('') };
  };
  return Object.assign(t, {
    folder,
    allow,
    shown,
    peer: await standIn(),
    script(name, text) {
      writeFileSync(join(folder, name), text);
      return join(folder, name);
    },
    define: (file, more) => t.call('actions.apply', { file, ...more }),
    run: async (slug, more = {}, user = undefined) =>
      shown((await t.call('actions.run', { slug, ...more }, user)).number),
  });
}
