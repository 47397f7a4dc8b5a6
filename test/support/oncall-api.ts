import { expect } from 'vitest';
import { scripts, startTocsin } from './tocsin.ts';

export const people = [
  { name: 'ada', email: 'ada@example.com', role: 'admin', timezone: 'Europe/Berlin' },
  { name: 'ben', email: 'ben@example.com', role: 'editor', contacts: { phone: '+15555550102' } },
  { name: 'cho', role: 'receiver', contacts: { phone: '+15555550103' }, private_phone: true },
  { name: 'vic', role: 'viewer' },
];

/** A daemon, and a client of its OnCall API for each person. The client sends a bare token, as Terraform's does. */
export async function startOnCall(config = {}) {
  const t = await startTocsin({
    users: people,
    teams: [{ name: 'platform', members: ['ada', 'ben'] }],
    integrations: [scripts],
    ...config,
  });
  const clients = {};
  for (const { name } of config.users ?? people) {
    const { token } = await t.call('tokens.create', { user: name });
    const send = (method, path, body = undefined) =>
      t.request(method, `/api/v1/${path}`, body, { authorization: token });
    const expecting = (method, status) => async (path, body) => {
      const reply = await send(method, path, body);
      expect([reply.status, reply.status === status ? '' : reply.text], `${method} ${path}`).toEqual([status, '']);
      return reply.text ? reply.json : undefined;
    };
    const get = expecting('GET', 200);
    clients[name] = {
      token,
      send,
      get,
      list: async (path) => (await get(path)).results,
      create: expecting('POST', 201),
      post: expecting('POST', 200),
      put: expecting('PUT', 200),
      delete: expecting('DELETE', 204),
    };
  }
  const ids = {};
  for (const path of ['users', 'teams', 'integrations', 'escalation_chains', 'schedules', 'webhooks']) {
    for (const { id, name, username } of await clients.ada.list(path)) ids[name ?? username] = id;
  }
  return { t, api: clients.ada, as: clients, ids };
}
