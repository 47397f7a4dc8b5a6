import { IANAZone } from 'luxon';
import type { Client } from '../client/client.ts';
import { DAY, MINUTE } from '../contract/duration.ts';
import { Refusal } from '../contract/errors.ts';
import type { PastGroup } from '../contract/history.ts';
import type { User } from '../contract/people.ts';
import type { ScheduleConfig } from '../contract/schedules/config.ts';
import { didYouMean } from '../contract/suggest.ts';
import { plainLine, shorten } from '../contract/text.ts';
import type { Role } from '../contract/words.ts';
import type { Shift, Span } from './coverage.ts';
import type { Kind, Progress, Remark, Resource, Subject } from './report.ts';

export interface Choices {
  now: number;
  /** Replace what is already here; else it is left alone. */
  sync?: boolean;
  /** Ids or names in the source. What they need comes with them. */
  only?: string[];
  exclude?: string[];
  progress?: Progress;
}

/** Something that the source lists. */
export interface Listed {
  id: string;
  name: string;
  /** The ids of the teams that own it. */
  owners?: string[];
}

export interface Entry {
  kind: Kind;
  id?: string;
  value: Resource;
  /** For an integration: where its sender posts today. */
  address?: string;
  rendering?: Rendering;
}

/** What a schedule must come to. */
export interface Rendering {
  range: Span;
  /** The source's own shifts; undefined when it gives none. */
  shifts?: Shift[];
  /** Other ways to read rules that the source leaves open, tried in order if the first differs. */
  readings?: ScheduleConfig[];
  /** Its rules have no equal here, so it takes the shifts as they are. */
  asIs?: boolean;
}

const PROOF_DAYS = 90;

export function cleanName(text: string, fallback: string): string {
  return shorten(plainLine(text), 160).trim() || fallback;
}

/** The config that an import is putting together, with all that it has to say about it. */
export class Draft {
  entries: Entry[] = [];
  /** Resolved groups to add with the config, oldest first. */
  history?: PastGroup[];
  /** The source lists all that a team has, so what it lacks is worth a mention. */
  isWholeAccount = false;
  readonly skipped: Remark[] = [];
  readonly notes: Remark[] = [];
  readonly progress: Progress;
  /** Ends at a midnight, so that a second run on the same day asks for the same shifts. */
  readonly range: Span;
  private readonly names = new Map<string, string>();
  private readonly roles = new Map<string, Role>();
  private readonly needed = new Set<string>();
  private readonly stored = new Map<string, Resource>();

  private constructor(
    readonly client: Client,
    readonly choices: Choices,
    private readonly config: Record<string, unknown>,
    readonly caller: { name: string; timezone: string | null },
  ) {
    const { now, progress = () => {} } = choices;
    this.progress = progress;
    this.range = { start: now - (now % MINUTE), end: (Math.floor(now / DAY) + PROOF_DAYS + 1) * DAY };
    for (const kind of Object.keys(config)) {
      for (const resource of this.existing(kind)) this.stored.set(`${kind}/${resource.name}`, resource);
    }
  }

  static async begin(client: Client, choices: Choices): Promise<Draft> {
    const caller = await client.call('session.whoami', {});
    if (caller.role !== 'admin') throw new Refusal('forbidden', 'An import changes config, so it takes an admin.');
    return new Draft(client, choices, await client.call('config.export', {}), caller);
  }

  /** What tocsin already has. */
  existing<Value = Resource>(kind: string): Value[] {
    const section = this.config[kind];
    return Array.isArray(section) ? section : [];
  }

  /** Gives names to all of a kind, in scope or not, so that a name never depends on the scope. */
  list(kind: Kind, items: readonly Listed[]): void {
    const taken = new Set<string>();
    for (const { id, name } of items.toSorted((a, b) => (a.id < b.id ? -1 : 1))) {
      const plain = cleanName(name, id);
      this.names.set(`${kind}/${id}`, taken.has(plain) ? `${plain} (${id})` : plain);
      taken.add(plain);
    }
  }

  /** Someone whose email is known here is that person, under the name they have here. */
  listPeople(people: readonly (Listed & { email?: string | null; role: Role })[]): void {
    const here = this.existing<User>('users');
    const byEmail = new Map(here.flatMap((user) => (user.email ? [[user.email.toLowerCase(), user]] : [])));
    const withoutEmail = new Map(here.flatMap((user) => (user.email ? [] : [[user.name, user]])));
    const taken = new Set(here.map(({ name }) => name));
    for (const { id, name: given, email, role } of people.toSorted((a, b) => (a.id < b.id ? -1 : 1))) {
      const plain = cleanName(given, email || id);
      const address = email?.toLowerCase() ?? '';
      const known = byEmail.get(address) ?? withoutEmail.get(plain);
      if (known) withoutEmail.delete(known.name);
      const name = known?.name ?? [plain, address].find((each) => each && !taken.has(each)) ?? `${plain} (${id})`;
      const keepsRole = known && (!this.choices.sync || name === this.caller.name);
      if (address && !known) byEmail.set(address, { name, role });
      taken.add(name);
      this.names.set(`users/${id}`, name);
      this.roles.set(name, keepsRole ? known.role : role);
    }
  }

  /** Call once everything is listed. Turns the names in the scope into ids. */
  checkScope(): void {
    const listed = [...this.names].map(([key, name]) => {
      const [kind = '', ...id] = key.split('/');
      return { kind, id: id.join('/'), name };
    });
    const idsOf = (word: string): string[] => {
      if (listed.some(({ id }) => id === word)) return [word];
      const found = listed.filter(({ name }) => name.toLowerCase() === word.toLowerCase());
      if (found.length === 1) return found.map(({ id }) => id);
      if (found.length > 1) {
        const choices = found.map(({ kind, id }) => `${id} (${kind})`).join(' or ');
        throw new Refusal('invalid', `Several things are named "${word}"; give an id: ${choices}.`);
      }
      if (word.includes(',')) return word.split(',').flatMap((part) => idsOf(part.trim()));
      const hint = didYouMean(
        word,
        listed.map(({ name }) => name),
      );
      throw new Refusal('invalid', `Nothing has the id or name "${word}"${hint}; --dry-run --json lists them all.`);
    };
    this.choices.only = this.choices.only?.flatMap(idsOf);
    this.choices.exclude = this.choices.exclude?.flatMap(idsOf);
  }

  /** The name that an id has here, without bringing it into scope. */
  label(kind: Kind, id: string): string | undefined {
    return this.names.get(`${kind}/${id}`);
  }

  /** The name to refer to it by, which brings it into scope; undefined when it will not be here. */
  use(kind: Kind, id: string | null | undefined): string | undefined {
    const name = this.label(kind, id ?? '');
    if (!id || name === undefined) return undefined;
    if (this.choices.exclude?.includes(id)) return this.stored.has(`${kind}/${name}`) ? name : undefined;
    this.needed.add(`${kind}/${id}`);
    return name;
  }

  /** As `use`, for someone who is to be paged. Says why if they cannot be. */
  paged(id: string, where: Subject): string | undefined {
    const name = this.use('users', id);
    if (name !== undefined && this.roles.get(name) !== 'viewer') return name;
    const who = this.label('users', id);
    const why = name ? 'is a viewer, and viewers are never paged' : who ? 'is excluded' : 'is deleted or hidden';
    this.skip(where, `${who ?? `user ${id}`} ${why}`);
    return undefined;
  }

  wants(kind: Kind, { id, owners = [] }: Omit<Listed, 'name'>): boolean {
    const { only, exclude = [] } = this.choices;
    if (exclude.includes(id)) return false;
    return !only || this.needed.has(`${kind}/${id}`) || [id, ...owners].some((each) => only.includes(each));
  }

  /** Converts those in scope. Take the kinds that name others first, since naming brings into scope. */
  async each<Item extends Omit<Listed, 'name'>>(
    kind: Kind,
    items: readonly Item[],
    convert: (item: Item, subject: Subject) => Promise<void> | void,
  ): Promise<void> {
    const wanted = items.filter((item) => this.wants(kind, item));
    for (const [index, item] of wanted.entries()) {
      this.progress(kind, index, wanted.length);
      await convert(item, { kind, id: item.id, name: this.label(kind, item.id) ?? item.id });
    }
  }

  /** A key that `fields` lacks keeps the value it has here; one that it gives as undefined is removed. */
  add({ kind, id, name }: Subject, fields: object, more: Pick<Entry, 'address' | 'rendering'> = {}): void {
    const value = JSON.parse(JSON.stringify({ name, ...this.storedAs(kind, name), ...fields }));
    this.entries.push({ kind: kind as Kind, id, value, ...more });
  }

  addPerson(subject: Subject, { email, timezone, contacts, notify }: Omit<User, 'name' | 'role'>): void {
    if (this.entries.some(({ kind, value }) => kind === 'users' && value.name === subject.name)) {
      this.note(subject, `user ${subject.id} has the same email, and is taken to be the same person`);
      return;
    }
    const stored = this.storedAs('users', subject.name) as User | undefined;
    if (stored && !stored.email && email) this.note(subject, `has no email here, so is taken to be ${email} by name`);
    if (stored?.disabled) this.note(subject, 'is disabled here, so is passed over; see `tocsin users enable`');
    const filled = (value: object): object | undefined => (JSON.stringify(value) === '{}' ? undefined : value);
    this.add(subject, {
      email: stored?.email ?? email,
      role: this.roles.get(subject.name),
      timezone: timezone && IANAZone.isValidZone(timezone) ? timezone : stored?.timezone,
      contacts: filled({ ...stored?.contacts, ...contacts }),
      notify: filled({ ...stored?.notify, ...notify }),
    });
  }

  storedAs(kind: string, name: string): Resource | undefined {
    return this.stored.get(`${kind}/${name}`);
  }

  skip(subject: Subject, why: string): void {
    remark(this.skipped, subject, why);
  }

  note(subject: Subject, why: string): void {
    remark(this.notes, subject, why);
  }
}

function remark(list: Remark[], { kind, name, id }: Subject, why: string): void {
  if (!list.some((each) => each.why === why && each.name === name && each.kind === kind)) {
    list.push({ kind, name, id, why });
  }
}

export function subjectOf({ kind, id, value }: Entry): Subject {
  return { kind, name: value.name, id };
}
