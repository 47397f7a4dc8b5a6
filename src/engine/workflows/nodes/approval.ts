import { z } from 'zod';
import { iso } from '../../../contract/duration.ts';
import { Refusal } from '../../../contract/errors.ts';
import { roleAllows } from '../../../contract/words.ts';
import type { Config } from '../../config/config.ts';
import { tellPerson } from '../../escalation/notices.ts';
import { topicOf, whoSees } from '../../teams/topics.ts';
import { isTemplate } from '../fields.ts';
import { defineNode, emit, type Outcome, type Step } from '../kinds.ts';
import { peopleIn, type Whom, whom, whomText } from './people.ts';

const MOST_TOLD = 50;
/** A person's answer goes to the narrowest item that they can answer, unless only they can answer another. */
const NARROWEST_FIRST = ['user', 'group', 'team', 'role', 'anyone'];

interface Entry {
  index: number;
  asked: Whom;
  state: 'pending' | 'approved' | 'rejected';
  user?: { id: string; name: string; email: string | null };
  approval?: { approvedAt: string; comment: string };
  rejection?: { rejectedAt: string; reason: string };
}

function able(config: Config, asked: Whom): string[] {
  return peopleIn(config, asked).flatMap(({ name, role }) => (roleAllows(role, 'receiver') ? name : []));
}

/** Nobody answers two items. A user or team that has since been deleted is nobody. */
function mayAnswer(config: Config, entries: Entry[], { asked, state }: Entry): string[] {
  if (state !== 'pending') return [];
  try {
    return able(config, asked).filter((name) => !entries.some(({ user }) => user?.name === name));
  } catch {
    return [];
  }
}

export function approversOf(config: Config, memo: unknown): string[] {
  const entries = memo as Entry[];
  return [...new Set(entries.flatMap((entry) => mayAnswer(config, entries, entry)))];
}

/** Whether each list can be given a different one of its people. */
function canFill(lists: string[][]): boolean {
  const given = new Map<string, string[]>();
  const place = (list: string[], tried: Set<string>): boolean =>
    list.some((name) => {
      if (tried.has(name)) return false;
      const other = given.get(name);
      return (!other || place(other, tried.add(name))) && Boolean(given.set(name, list));
    });
  return lists.every((list) => place(list, new Set()));
}

/** An approval has no timeout, so one that could never be given would hold its queue for ever. */
function checkAnswerable(items: Whom[], lists: string[][], unable: string): void {
  const nobody = items.find((_, index) => lists[index]?.length === 0);
  if (nobody) throw new Error(`nobody can answer for ${whomText(nobody)}: ${unable} cannot`);
  if (canFill(lists)) return;
  throw new Error(`${items.map(whomText).join(' and ')} each need a different person, and there are too few`);
}

function pending(entries: Entry[]): string {
  return entries.flatMap(({ asked, state }) => (state === 'pending' ? whomText(asked) : [])).join(' and ');
}

export function answer(step: Step<unknown>, result: 'approved' | 'rejected', words = ''): Outcome {
  const { config, actor, now } = step.change;
  const entries = structuredClone(step.memo as Entry[]);
  const theirs = entries
    .filter((each) => mayAnswer(config, entries, each).includes(actor))
    .sort((a, b) => NARROWEST_FIRST.indexOf(a.asked.type) - NARROWEST_FIRST.indexOf(b.asked.type));
  const others = (each: Entry): string[] => mayAnswer(config, entries, each).filter((name) => name !== actor);
  const leavesEnough = (taken: Entry): boolean =>
    canFill(entries.filter((each) => each !== taken && each.state === 'pending').map(others));
  const entry = theirs.find(leavesEnough) ?? theirs[0];
  if (!entry) {
    const why = entries.some(({ user }) => user?.name === actor)
      ? 'You have answered already'
      : 'This is not yours to answer';
    throw new Refusal('forbidden', `${why}; run ${step.run.number} waits for ${pending(entries)}.`);
  }
  entry.state = result;
  entry.user = {
    id: config.resource('users', actor)?.id ?? '',
    name: actor,
    email: config.get('users', actor)?.email ?? null,
  };
  if (result === 'approved') entry.approval = { approvedAt: iso(now), comment: words };
  else entry.rejection = { rejectedAt: iso(now), reason: words };
  if (result === 'approved' && pending(entries)) {
    return { wait: null, memo: entries, note: `needs approval from ${pending(entries)}` };
  }
  const records = entries.map(({ asked, ...rest }) => ({ type: asked.type, ...rest }));
  const by = entries.flatMap(({ state, user }) => (state === result && user ? user.name : [])).join(', ');
  return emit(result, 'approval.finished', { result, records }, `by ${by}${words && `: ${words}`}`);
}

export const approval = defineNode({
  name: 'approval',
  about: 'Waits until every item is approved, or one is rejected',
  fields: z.object({ items: z.array(whom).min(1).max(20).describe('Each needs a different person') }),
  channels: ['approved', 'rejected'],
  waits: true,
  needs({ config }, { items }) {
    const named = items.filter((asked) => !isTemplate(whomText(asked)));
    checkAnswerable(
      named,
      named.map((asked) => able(config, asked)),
      'viewers and disabled people',
    );
  },
  example: {
    type: 'approval.finished',
    data: {
      result: 'approved',
      records: [
        {
          index: 0,
          type: 'anyone',
          state: 'approved',
          user: { id: 'K3M9QZ7TBX2D', name: 'ada', email: 'ada@example.com' },
          approval: { approvedAt: '2026-01-05T10:02:00.000Z', comment: '' },
        },
      ],
    },
  },
  async start({ change, settings, run, canvas, node }): Promise<Outcome<Entry[]>> {
    const lists = settings.items.map((asked) => able(change.config, asked));
    checkAnswerable(settings.items, lists, 'viewers and disabled people');
    const seeing = new Set(await whoSees(change, 'runs', topicOf(run), [...new Set(lists.flat())]));
    const allowed = lists.map((names) => names.filter((name) => seeing.has(name)));
    checkAnswerable(settings.items, allowed, 'this run is restricted to a team, and those outside it');
    const entries = settings.items.map((asked, index): Entry => ({ index, asked, state: 'pending' }));
    for (const name of [...seeing].slice(0, MOST_TOLD)) {
      tellPerson(change, name, {
        title: `Run ${run.number} of ${canvas} needs your approval`,
        text: `${node}: ${run.title}\nAnswer in the Runs view, or with \`tocsin runs approve ${run.number}\`.`,
      });
    }
    return { wait: null, memo: entries, note: `needs approval from ${pending(entries)}` };
  },
});
