import { randomBytes } from 'node:crypto';
import { DateTime } from 'luxon';
import { escapeVariables } from '../yaml-file.ts';

export const FIRST_INTEGRATION = 'alertmanager';

export interface Person {
  name: string;
  admin: boolean;
  topic: string;
}

export interface Team {
  /** In the order of their turns. */
  people: Person[];
  timezone: string;
  /** The address of an ntfy server. */
  ntfy: string;
}

/** Its name is all that guards a topic, and someone may have to type it on a phone: 80 bits, with no i, l, o or u. */
export function newTopic(): string {
  const letters = Array.from(randomBytes(16), (byte) => '0123456789abcdefghjkmnpqrstvwxyz'[byte % 32]).join('');
  return `tocsin-${letters.match(/.{4}/g)?.join('-')}`;
}

/** Plain where YAML would read it back as the same text, inside brackets too. */
function scalar(text: string): string {
  const plain = /^\p{L}[\p{L}\d_./-]*$/u.test(text) && !/^(true|false|null)$/i.test(text);
  return plain ? text : escapeVariables(JSON.stringify(text));
}

/** The latest Monday 09:00, so that the first person is on call from now. */
function lastHandoff(zone: string, now: number): string {
  const monday = DateTime.fromMillis(now, { zone }).startOf('week').set({ hour: 9 });
  return (monday.toMillis() > now ? monday.minus({ weeks: 1 }) : monday).toFormat("yyyy-MM-dd'T'HH:mm", {
    numberingSystem: 'latn',
  });
}

/** What a team needs on its first day: people, a rotation, and a phone that rings. */
export function firstConfig({ people, timezone, ntfy }: Team, now = Date.now()): string {
  const users = people.map(
    ({ name, admin, topic }) =>
      `  - { name: ${scalar(name)}, role: ${admin ? 'admin' : 'editor'}, contacts: { ntfy: ${topic} } }`,
  );
  return `# After each change: tocsin apply -f THIS_FILE
# Keep it private. Whoever knows a topic can read its pages and acknowledge them.

# Each person subscribes to their own topic in the ntfy app.
# To add someone: copy a line, make up another long topic, and put the name in \`rotate\` below.
users:
${users.join('\n')}

schedules:
  - name: primary
    timezone: ${scalar(timezone)}
    layers:
      - rotate: [${people.map(({ name }) => scalar(name)).join(', ')}]
        every: 1w
        start: ${lastHandoff(timezone, now)} # the first turn, and the weekday and time of every handoff

# How pages leave. For Slack, SMS, calls, email and the rest, see docs/destinations.md.
destinations:
  - name: push
    type: ntfy
    url: ${scalar(ntfy)}
    reply_topic: ${newTopic()} # the Acknowledge button answers here, so phones need not reach tocsin

# Who is paged, and when. An acknowledgment stops the chain.
chains:
  - name: default
    steps:
      - notify: { schedule: primary }
      - wait: 10m
      - notify: { schedule: primary, next: true } # whoever has the next turn
      - wait: 10m
      - repeat: { times: 5 }

# Where alerts come in. \`tocsin integrations\` prints the address to give each sender; see docs/senders.md.
integrations:
  - name: ${FIRST_INTEGRATION}
    type: alertmanager
    chain: default
  # tocsin's alerts about itself, such as a failing destination or a gap in a schedule. With no chain they page nobody.
  - name: tocsin
    type: tocsin
    chain: default

# If ntfy is down, so is every page above. Add a destination of another type, and name it here:
# settings:
#   last_resort: NAME
`;
}

/** For `tocsin template config`. Its server is on loopback, so that applying it unread sends nothing away. */
export function exampleConfig(): string {
  const people = ['ada', 'ben'].map((name, turn) => ({ name, admin: turn === 0, topic: newTopic() }));
  return firstConfig({ people, timezone: 'Europe/Berlin', ntfy: 'http://127.0.0.1:2586' });
}
