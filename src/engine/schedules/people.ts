import type { CalendarEvent } from './ical/events.ts';

/** Finds the person, able to be paged, who has this name or email address. */
export type FindPerson = (text: string) => string | undefined;

export function peopleFinder(users: Iterable<{ name: string; email?: string | undefined }>): FindPerson {
  const exact = new Set<string>();
  const loose = new Map<string, string>();
  for (const { name, email } of users) {
    exact.add(name);
    if (!loose.has(name.toLowerCase())) loose.set(name.toLowerCase(), name);
    if (email) loose.set(email.toLowerCase(), name);
  }
  return (text) => (exact.has(text) ? text : loose.get(text.toLowerCase()));
}

const LEVEL = /^\s*\[L(\d{1,6})\]/i;

interface Staffing {
  users: string[];
  /** What the title calls people who do not exist, or cannot be paged. */
  unknown: string[];
  level: number;
}

/** Who an event puts on call. The first rule is Grafana OnCall's; the others read what it would leave empty. */
export function staffOf({ summary, description, attendees }: CalendarEvent, find: FindPerson): Staffing {
  const level = Number(LEVEL.exec(summary)?.[1] ?? 0);
  const bare = (text: string): string => text.replace(LEVEL, '').trim();
  const found = (names: string[]): string[] => [...new Set(names.flatMap((name) => find(name) ?? []))];
  const attendee = attendees.length === 1 ? attendees : [];
  const whole = found([summary, description, ...attendee].map(bare));
  if (whole.length > 0) return { users: whole, unknown: [], level };

  const names = bare(summary)
    .replace(/^on[- ]?call\s*[:–-]\s*/i, '')
    .split(/[,;&]| and | \+ /)
    .map((name) => name.trim().replace(/^@/, ''))
    .filter(Boolean);
  const listed = found(names);
  if (listed.length > 0) return { users: listed, unknown: names.filter((name) => !find(name)), level };

  const invited = found(attendee.map((address) => address.replace(/^mailto:/i, '')));
  return { users: invited, unknown: invited.length > 0 ? [] : [bare(summary) || '(no title)'], level };
}
