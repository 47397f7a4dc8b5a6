// Holds every operation to its caller's sight. It goes by the operator's words, which mean the same in every input and
// output, so a new operation is covered as soon as it calls an integration `integration` and a group `number` or `group`.
import { Refusal } from '../../contract/errors.ts';
import { incidentName } from '../../contract/incidents/words.ts';
import type { User } from '../../contract/people.ts';
import { noSuchGroup } from '../alerts/group-set.ts';
import { singular } from '../config/config.ts';
import type { Call, Caller, View } from '../kernel.ts';
import { type Sight, sightOf } from './sight.ts';
import { type RunFamily, Topics } from './topics.ts';

type Fields = Record<string, unknown>;
type Handler = (input: unknown, call: Call) => Promise<unknown>;

const NAMING = ['integration', 'schedule', 'chain', 'webhook', 'action', 'workflow'];

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value !== null ? (value as Fields) : {});
const numbersIn = (...values: unknown[]): number[] => values.flat().filter((value) => typeof value === 'number');

const isRunFamily = (family: string): family is RunFamily => family === 'actions' || family === 'runs';

const incidentIn = (family: string, fields: Fields): unknown =>
  family === 'incidents' ? fields.number : fields.incident;

/** The resources that an input or output names, as kind and name. */
function named(family: string, fields: Fields): [string, unknown][] {
  return [[family, fields.name], ...NAMING.map((word): [string, unknown] => [`${word}s`, fields[word]])];
}

/** Overrides and swaps are asked for by number, and belong to their schedule. */
async function scheduleOf({ db, config }: View, family: string, id: unknown): Promise<string | undefined> {
  if ((family !== 'overrides' && family !== 'swaps') || typeof id !== 'number') return undefined;
  const row = await db.selectFrom(family).select('schedule_id').where('id', '=', id).executeTakeFirst();
  return config.resources.find((resource) => resource.id === row?.schedule_id)?.name;
}

/** Runs are asked for by number too, and belong to their group or incident. */
async function checkRun(view: View, sight: Sight, family: RunFamily, number: unknown): Promise<void> {
  if (typeof number !== 'number') return;
  const [table, command] = family === 'runs' ? (['runs', 'runs'] as const) : (['action_runs', 'actions runs'] as const);
  const rows = view.db.selectFrom(table).select(['group_number as group', 'incident']);
  const topic = await rows.where('number', '=', number).executeTakeFirst();
  if (!topic || !(await Topics.of(view, [topic])).hides(sight, family, topic)) return;
  throw new Refusal('not_found', `There is no run ${number}; \`tocsin ${command}\` lists them.`);
}

async function checkInput(view: View, sight: Sight, family: string, input: Fields): Promise<void> {
  if (isRunFamily(family)) await checkRun(view, sight, family, input.run ?? input.number);
  const own = family === 'groups' ? numbersIn(input.number, input.numbers, input.to) : [];
  const [group] = await sight.hiddenGroups(view, [...own, ...numbersIn(input.group, input.groups)]);
  if (group !== undefined) throw noSuchGroup(group);
  const [incident] = await sight.hiddenIncidents(view, numbersIn(incidentIn(family, input)));
  if (incident !== undefined) throw new Refusal('not_found', `There is no ${incidentName(incident)}.`);
  // As a filter of groups a name gives nothing away, and it may find one that the caller was paged for.
  for (const [kind, name] of family === 'groups' ? [] : named(family, input)) {
    if (sight.hides(kind, name)) throw new Refusal('not_found', `There is no ${singular(kind)} "${name}".`);
  }
  if (sight.hides('schedules', await scheduleOf(view, family, input.id))) {
    throw new Refusal('not_found', `There is no ${singular(family)} ${input.id}.`);
  }
}

/** Leaves the hidden out of a list, and refuses a single answer that is. */
async function sift(view: View, sight: Sight, family: string, output: unknown): Promise<unknown> {
  const hidden = (item: unknown): boolean =>
    named(family, fieldsOf(item)).some(
      // A visible thing may use a hidden chain; it is the chain's only when nothing else owns it.
      ([kind, name]) => (kind !== 'chains' || family === 'chains') && sight.hides(kind, name),
    );
  if (!Array.isArray(output)) {
    if (hidden(output)) throw new Refusal('not_found', `There is no such ${singular(family)}.`);
    return output;
  }
  if (isRunFamily(family)) {
    const topics = await Topics.of(view, output);
    return output.filter(({ group = null, incident = null }) => !topics.hides(sight, family, { group, incident }));
  }
  const groups = await sight.hiddenGroups(view, numbersIn(output.map((item) => fieldsOf(item).group)));
  const incidentOf = (item: unknown): number => incidentIn(family, fieldsOf(item)) as number;
  const incidents = await sight.hiddenIncidents(view, numbersIn(output.map(incidentOf)));
  return output.filter(
    (item) => !hidden(item) && !groups.has(fieldsOf(item).group as number) && !incidents.has(incidentOf(item)),
  );
}

/** Whoever knows where pages go, such as an ntfy topic, can read them there and follow their signed links. */
function withoutAddresses(kind: string, item: Fields, caller: Caller): Fields {
  if (kind === 'destinations') return { name: item.name, type: item.type };
  if (kind !== 'users' || item.name === caller.name) return item;
  const { contacts, ...user } = item as User;
  return contacts?.phone && !user.private_phone ? { ...user, contacts: { phone: contacts.phone } } : user;
}

function exported(document: Fields, sight: Sight, caller: Caller): Fields {
  const section = (kind: string, items: Fields[]): Fields[] =>
    items.filter(({ name }) => !sight.hides(kind, name)).map((item) => withoutAddresses(kind, item, caller));
  return Object.fromEntries(
    Object.entries(document).map(([kind, items]) => [kind, Array.isArray(items) ? section(kind, items) : items]),
  );
}

async function sighted(
  view: View,
  sight: Sight,
  operation: string,
  run: (call: Call) => Promise<unknown>,
  input: Fields,
  call: Call,
): Promise<unknown> {
  const family = operation.slice(0, operation.indexOf('.'));
  await checkInput(view, sight, family, input);
  // Groups are sifted as they are read, and a person always sees their own time on call.
  const ownShifts = operation === 'schedules.upcoming' && (input.user ?? call.caller.name) === call.caller.name;
  if (family === 'groups' || ownShifts) return run(call);
  // A pulse or a queue may be named without its integration, which only the result tells. A refusal here rolls back.
  const change: Call['change'] = (work) =>
    call.change(async (within) => {
      const result = await work(within);
      await sift(within, sight, family, result);
      return result;
    });
  return sift(view, sight, family, await run({ ...call, change }));
}

/** Runs a handler so that it neither shows nor changes what is closed to its caller. */
export async function guarded(operation: string, handler: Handler, input: unknown, call: Call): Promise<unknown> {
  const { engine, caller } = call;
  if (caller.role === 'admin') return handler(input, call);
  const view = await engine.view();
  const sight = sightOf(view.config, caller);
  if (operation === 'config.export') return exported(fieldsOf(await handler(input, call)), sight, caller);
  if (sight.whole) return handler(input, call);
  return sighted(view, sight, operation, (within) => handler(input, within), fieldsOf(input), call).catch((error) => {
    // A suggestion could name what is hidden, and the want of one would tell that from what does not exist.
    if (!(error instanceof Refusal) || error.code !== 'not_found') throw error;
    throw new Refusal(error.code, error.message.replace(/ \((did you mean|choose from).*\)/s, ''));
  });
}
