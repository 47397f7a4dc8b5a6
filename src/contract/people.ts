import { z } from 'zod';
import { eventType } from './events.ts';
import { name, nameOf, role, time, timezone } from './fields.ts';
import { operation } from './operation.ts';
import { contacts, personalRules } from './personal-rules.ts';

export const userConfig = z.strictObject({
  name,
  email: z
    .string()
    .max(254)
    .regex(/^[^\s@]+@[^\s@]+$/, 'expected an email address')
    .optional()
    .describe('For pages by email, and to know them in a calendar'),
  role: role.default('editor'),
  timezone: timezone.optional().describe('Times in their pages are on this clock'),
  contacts: contacts.optional(),
  private_phone: z.boolean().optional().describe('The phone number is kept from everyone else but admins'),
  notify: personalRules.optional().describe('How they are paged; by every channel they have, at once, unless given'),
  disabled: z.boolean().optional().describe('Cannot sign in and is never paged'),
});
export type User = z.infer<typeof userConfig>;

export const teamConfig = z.strictObject({
  name,
  members: z.array(nameOf('users')).max(1000).default([]),
  restricted: z.boolean().optional().describe('What the team owns is seen only by its members and by admins'),
});
export type Team = z.infer<typeof teamConfig>;

declare module './config.ts' {
  interface Resources {
    users: User;
    teams: Team;
  }
}

const person = z.object({
  name: z.string(),
  email: z.string().nullable(),
  role,
  timezone: z.string().nullable(),
  teams: z.array(z.string()),
  disabled: z.boolean(),
  at_console: z.boolean().describe('Has a console attached, and used it lately'),
});
export type Person = z.infer<typeof person>;

const token = z.object({ id: z.string(), user: z.string(), label: z.string().nullable(), created_at: time });
const nothing = z.strictObject({});

export const peopleOperations = {
  'session.whoami': operation({
    summary: 'Say who the caller is, and which daemon answers',
    role: 'viewer',
    reads: true,
    input: nothing,
    output: person.extend({
      daemon: z.object({ version: z.string(), url: z.string(), store: z.string(), pid: z.number(), started_at: time }),
    }),
  }),
  'session.active': operation({
    summary: 'Record that the caller has just used their console',
    role: 'viewer',
    input: nothing,
    output: nothing,
  }),
  'users.list': operation({
    summary: 'List people',
    role: 'viewer',
    reads: true,
    input: nothing,
    output: z.array(person),
  }),
  'users.disable': operation({
    summary: 'Disable a person at once: no tokens, no streams, no pages',
    role: 'admin',
    input: z.strictObject({ name }),
    output: person,
  }),
  'users.enable': operation({
    summary: 'Enable a disabled person',
    role: 'admin',
    input: z.strictObject({ name }),
    output: person,
  }),
  'tokens.create': operation({
    summary: 'Make an API token; it is shown once. Only an admin may make one for someone else',
    role: 'viewer',
    input: z.strictObject({ user: name.optional(), label: z.string().max(200).optional() }),
    output: token.extend({ token: z.string() }),
  }),
  'tokens.list': operation({
    summary: "List tokens: an admin sees everyone's",
    role: 'viewer',
    reads: true,
    input: nothing,
    output: z.array(token),
  }),
  'tokens.revoke': operation({
    summary: 'Revoke a token at once, on open streams too',
    role: 'viewer',
    input: z.strictObject({ id: z.string().max(100) }),
    output: token,
  }),
};

const about = { id: z.string(), user: z.string() };

export const peopleEvents = {
  tokenCreated: eventType('token.created', about, ({ id, user }, actor) => `${actor} made token ${id} for ${user}`),
  tokenRevoked: eventType('token.revoked', about, ({ id, user }, actor) => `${actor} revoked ${user}'s token ${id}`),
};
