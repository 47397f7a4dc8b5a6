// One route of Grafana OnCall's API: who asks, what they sent, and how OnCall words a refusal.

import { formatProblem, Refusal, refusals } from '../../contract/errors.ts';
import { append } from '../../contract/grouped.ts';
import type { HttpReply, HttpRequest } from '../../contract/http.ts';
import { badField, type Ids, type NamedKind, type Names, type Wire } from '../../contract/oncall/wire.ts';
import type { OperationName, Output } from '../../contract/operations.ts';
import type { Role } from '../../contract/words.ts';
import type { Caller, Change, View } from '../../engine/kernel.ts';
import { idsIn, namesIn } from '../../engine/oncall/ids.ts';
import { type Sight, sightOf } from '../../engine/teams/sight.ts';
import type { DaemonEndpoint } from '../endpoint.ts';

export const ONCALL_API = '/api/v1';
const BODY_LIMIT = 2 ** 20;

/** The filters that take an id, for which a name will do. */
const FILTERS_BY_ID: Record<string, NamedKind | undefined> = {
  team_id: 'teams',
  user_id: 'users',
  beneficiary: 'users',
  benefactor: 'users',
  integration_id: 'integrations',
  escalation_chain_id: 'chains',
  schedule_id: 'schedules',
};

export type Item = Wire & { id: string };

export function notFound(): Refusal {
  return new Refusal('not_found', 'Not found.');
}

export function found<Value>(value: Value | undefined | null): Value {
  if (value === undefined || value === null) throw notFound();
  return value;
}

/** One request. Within a commit, its view is that change. */
export class Asking<Within extends View = View> {
  constructor(
    readonly view: Within,
    readonly caller: Caller,
    readonly request: HttpRequest,
    readonly body: Wire,
  ) {}

  get id(): string {
    return this.request.params.id ?? '';
  }

  get sight(): Sight {
    return sightOf(this.view.config, this.caller);
  }

  readonly ids: Ids = (kind, name) => idsIn(this.view.config)(kind, name);

  readonly names: Names = (kind, id) => {
    const name = namesIn(this.view.config)(kind, id);
    return this.sight.hides(kind, name) ? undefined : name;
  };

  /** Like `names`, for what the caller makes a resource belong to. */
  readonly owners: Names = (kind, id) => {
    const name = this.names(kind, id);
    return kind === 'teams' && this.sight.hidesTeam(name) ? undefined : name;
  };

  idOf(kind: NamedKind, name: string): string {
    return found(this.ids(kind, name));
  }

  /** The name of the resource whose id is in the path. */
  named(kind: NamedKind): string {
    return found(this.names(kind, this.id));
  }

  visible<Value extends { name: string }>(kind: string, values: Value[]): Value[] {
    return values.filter(({ name }) => !this.sight.hides(kind, name));
  }

  /** A name becomes its id, and any other text stays. */
  asId(kind: NamedKind | undefined, given: string): string {
    return (kind && this.ids(kind, this.names(kind, given))) ?? given;
  }

  /** Every value that the query gives a parameter. */
  all(parameter: string): string[] {
    const given = [this.request.query[parameter] ?? []].flat().filter((value) => value !== '' && !value.includes('\0'));
    return given.map((value) => this.asId(FILTERS_BY_ID[parameter], value));
  }

  one(parameter: string): string | undefined {
    return this.all(parameter).at(-1);
  }

  isOn(parameter: string): boolean {
    return /^(true|1)$/i.test(this.one(parameter) ?? '');
  }

  count(parameter: string, usual: number, most: number): number {
    const given = this.one(parameter) ?? String(usual);
    if (!/^[1-9]\d{0,8}$/.test(given)) throw badField(parameter, 'expected a whole number, 1 or more');
    return Math.min(Number(given), most);
  }

  call<Name extends OperationName>(name: Name, input: unknown): Promise<Output<Name>> {
    return this.view.engine.call(name, input, this.caller);
  }

  change<Result>(work: (writing: Writing) => Promise<Result>): Promise<Result> {
    const { caller, request, body } = this;
    return this.view.engine.change(caller.name, (change) => work(new Asking(change, caller, request, body)));
  }

  /** The same request, seeing what has been committed since. */
  async again(): Promise<Asking> {
    return new Asking(await this.view.engine.view(), this.caller, this.request, this.body);
  }
}

export type Writing = Asking<Change>;

/** OnCall has no 401 and no 409. */
export function refuse({ code, message, problems }: Refusal): HttpReply {
  const status = code === 'unauthorized' ? 403 : code === 'conflict' ? 400 : refusals[code].status;
  if (problems.length === 0) return { status, json: { detail: message } };
  const fields = new Map<string, string[]>();
  for (const { path, message } of problems) {
    const field = String(path[0] ?? 'non_field_errors');
    append(fields, field, formatProblem({ path: path.slice(1), message }));
  }
  return { status, json: Object.fromEntries(fields) };
}

export function route(
  methods: DaemonEndpoint['methods'],
  path: string,
  access: Role,
  answer: (asking: Asking) => Promise<HttpReply>,
): DaemonEndpoint {
  return {
    methods,
    path: `${ONCALL_API}/${path}`,
    access,
    bodyLimit: BODY_LIMIT,
    refuse,
    async handle(request, { engine, caller }) {
      const body = (await request.body()) ?? {};
      if (typeof body !== 'object' || Array.isArray(body)) throw new Refusal('invalid', 'Send a JSON object.');
      return answer(new Asking(await engine.view(), await caller(), request, body as Wire));
    },
  };
}

export function reading(path: string, answer: (asking: Asking) => Promise<unknown> | Wire): DaemonEndpoint {
  return route(['GET'], path, 'viewer', async (asking) => ({ json: await answer(asking) }));
}
