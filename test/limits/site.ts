import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { homeFiles, operationPath } from '../../src/contract/paths.ts';
import { socketPath } from '../../src/contract/socket.ts';
import { canvas } from '../support/canvas.ts';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { freePort } from '../support/ports.ts';
import { startStandIn } from '../support/stand-in.ts';

export const HEAP_MIB = 256;
const CAP = `--max-old-space-size=${HEAP_MIB}`;
const TYPES = [
  'webhook',
  'formatted_webhook',
  'alertmanager',
  'prometheus',
  'tracestax',
  'heron',
  'healthchecks',
  'firehydrant',
  'inbound_email',
];

export const soon = { timeout: 30_000, interval: 15 };

/** The built daemon under a memory cap. It has an integration of each type, whose name and key are that type. */
export async function startSite() {
  const home = mkdtempSync(join(tmpdir(), 'tocsin-'));
  const daemon = await spawnDaemon(home, [], { nodeArgs: [CAP], env: { TOCSIN_SCRIPT_PATHS: home } });
  const [pager, peer, mailPort] = [await startStandIn(), await startStandIn(), await freePort()];
  // Thousands of calls are made, and the real client takes longer over each than the daemon does.
  const agent = new Agent({ keepAlive: true, socketPath: socketPath(home) });
  const call = (name, input = {}) =>
    new Promise((resolve, reject) => {
      const answered = async (response) => {
        const said = await text(response);
        return response.statusCode === 200
          ? JSON.parse(said)
          : Promise.reject(daemon.client.refusalOf(response.statusCode, said));
      };
      request({ agent, method: 'POST', path: operationPath(name) }, (response) => resolve(answered(response)))
        .on('error', reject)
        .end(JSON.stringify(input));
    });
  const apply = (config, more) => call('config.apply', { config, ...more });
  await apply({
    settings: { inbound_email: { listen: `127.0.0.1:${mailPort}`, domain: 'alerts.test' } },
    users: [{ name: 'ada' }, { name: 'ben' }],
    schedules: [{ name: 'rota', layers: [{ rotate: ['ada'] }] }],
    destinations: [{ name: 'pager', type: 'webhook', url: pager.url }],
    chains: [
      { name: 'pager', steps: [{ send: { to: 'pager' } }] },
      { name: 'quiet', steps: [{ wait: '1d' }] },
    ],
    integrations: [
      { name: 'pager', type: 'formatted_webhook', key: 'pager', chain: 'pager' },
      ...TYPES.map((type) => ({ name: type, type, key: type, chain: 'quiet' })),
    ],
  });
  const { token } = await call('tokens.create');
  let made = 0;

  const site = {
    ...daemon,
    home,
    peer,
    mailPort,
    token,
    call,
    apply,
    fresh: () => `n${++made}`,
    check: (config) => apply(config, { dry_run: true }),

    /**
     * Gives the answer, or throws `413 and its text`. A long body waits for `100 Continue` and a moment more, since
     * writing to a daemon that has refused it and hung up would hide the refusal.
     */
    post(path, body, key = token, headers = {}) {
      const bytes = Buffer.from(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
      return new Promise((resolve, reject) => {
        const options = {
          method: 'POST',
          agent: false,
          headers: { authorization: `Bearer ${key}`, 'content-length': bytes.length, ...headers },
        };
        const sent = request(daemon.url + path, options, async (response) => {
          const said = await text(response).catch(String);
          if (response.statusCode < 300) resolve(/^[{[]/.test(said) ? JSON.parse(said) : said);
          else reject(new Error(`${response.statusCode} ${said}`));
          sent.destroy();
        }).on('error', reject);
        if (bytes.length < 60_000) return void sent.end(bytes);
        sent.setHeader('expect', '100-continue').flushHeaders();
        sent.on('continue', () => fetch(`${daemon.url}/healthz`).then(() => sent.destroyed || sent.end(bytes), reject));
      });
    },
    send: (type, body, headers) => site.post(`/integrations/v1/${type}/${type}/`, body, '', headers),
    async newest(integration) {
      const { groups } = await call('groups.list', { integration, state: 'all', sort: 'newest', limit: 1 });
      return call('groups.show', { number: groups[0].number });
    },

    file(name, content) {
      writeFileSync(join(home, name), content);
      return join(home, name);
    },
    /** A command, under the same cap. Throws its exit code and its error. */
    async command(...args) {
      const { exitCode, stdout, stderr } = await tocsin(home, args, { env: { NODE_OPTIONS: CAP } });
      if (exitCode !== 0) throw new Error(`exit ${exitCode}: ${stderr}`);
      return stdout;
    },

    /** Runs the nodes of a new workflow after its `start`, and gives the run; throws the error of one that failed. */
    async run(nodes, parameters = {}, edges = [['go', ...Object.keys(nodes)].join(' > ')]) {
      const name = site.fresh();
      await call('canvases.save', { document: canvas({ go: ['start'], ...nodes }, edges, name) });
      const { number } = await call('runs.start', { canvas: name, parameters });
      let run;
      const rests = async () => {
        run = await call('runs.show', { number });
        return run.state !== 'running' || run.items.some(({ state }) => state === 'waiting');
      };
      await expect.poll(rests, soon).toBe(true);
      const failed = run.items.find(({ error }) => error);
      if (failed) throw new Error(failed.error);
      return run;
    },

    /** Copies a table's newest row until `where` finds `count`, which is quicker than making each through the API. */
    fill(table, count, unique, where = 'true') {
      const db = new Sqlite(join(home, homeFiles.store), { timeout: 30_000 });
      const model = db.prepare(`select * from ${table} where ${where} order by rowid desc`).get();
      const insert = db.prepare(`insert into ${table} values (${Object.keys(model).map((column) => `@${column}`)})`);
      const other = (column) => [column, typeof model[column] === 'number' ? -++made : site.fresh()];
      const held = db.prepare(`select count(*) from ${table} where ${where}`).pluck();
      const copy = () => {
        for (let have = held.get(); have < count; have++)
          insert.run({ ...model, ...Object.fromEntries(unique.map(other)) });
      };
      db.transaction(copy).immediate();
      db.close();
    },

    async expectToPage() {
      const title = site.fresh();
      await site.post('/integrations/v1/formatted_webhook/pager/', { alert_uid: title, title });
      await expect.poll(() => pager.requests.at(-1)?.json.data.group.title, soon).toBe(title);
    },
    async stop() {
      agent.destroy();
      await daemon.kill();
      for (const server of [pager, peer]) server.close();
      rmSync(home, { recursive: true, force: true });
    },
  };
  return site;
}
