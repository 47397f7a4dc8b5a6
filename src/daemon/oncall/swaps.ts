import { z } from 'zod';
import { instant } from '../../contract/fields.ts';
import { badField, nameIn, optionalName, readWire, text, unset, type Wire } from '../../contract/oncall/wire.ts';
import type { Swap } from '../../contract/schedules/index.ts';
import { numberedId, numberIn } from '../../engine/oncall/ids.ts';
import { needOwnOrEditor } from '../../engine/schedules/covers.ts';
import { getSwap, requestSwap } from '../../engine/schedules/swaps.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { pageFrom } from './pages.ts';
import { type Asking, notFound, reading, route, type Writing } from './route.ts';

const PREFIX = 'SSR';

const request = z.object({
  schedule: z.string(),
  beneficiary: text,
  swap_start: instant,
  swap_end: instant,
  description: unset(z.string().max(3000)),
});

function headOf({ ids }: Asking, swap: Swap): Wire {
  return {
    id: numberedId(PREFIX, swap.id),
    schedule: ids('schedules', swap.schedule),
    swap_start: swap.start,
    swap_end: swap.end,
    description: swap.note,
    beneficiary: ids('users', swap.user),
    benefactor: ids('users', swap.taker),
    status: swap.status,
    created_at: swap.created_at,
    updated_at: swap.updated_at,
  };
}

function swapOf(asking: Asking, swap: Swap): Wire {
  const holder = swap.taker ?? swap.user;
  const users = [{ pk: asking.ids('users', holder), display_name: holder }];
  return { ...headOf(asking, swap), shifts: swap.shifts.map((shift) => ({ ...shift, users })) };
}

async function asked(asking: Asking): Promise<Swap> {
  const swap = await getSwap(asking.view, numberIn(PREFIX, asking.id)).catch(() => undefined);
  if (!swap || swap.status === 'deleted' || asking.sight.hides('schedules', swap.schedule)) throw notFound();
  return swap;
}

async function save(writing: Writing, old?: Swap): Promise<Wire> {
  const { caller, names } = writing;
  const given = readWire(request, { ...(old && headOf(writing, old)), ...writing.body });
  const schedule = nameIn(names, 'schedules', 'schedule', given.schedule);
  const user = optionalName(names, 'users', 'beneficiary', given.beneficiary) ?? caller.name;
  needOwnOrEditor(caller, user === caller.name && (old?.user ?? user) === user, 'ask for someone else');
  const span = { start: Date.parse(given.swap_start), end: Date.parse(given.swap_end) };
  return swapOf(
    writing,
    await requestSwap(writing.view, { schedule, user, note: given.description, ...span }, old?.id),
  );
}

export const swapEndpoints: DaemonEndpoint[] = [
  reading('shift_swaps', async (asking) => {
    const after = asking.one('starting_after');
    const from = after === undefined ? asking.view.now : Date.parse(after.replace(' ', '+'));
    if (Number.isNaN(from)) throw badField('starting_after', 'write a time such as 2026-01-05T09:00:00Z');
    const filters = Object.entries({ schedule_id: 'schedule', beneficiary: 'beneficiary', benefactor: 'benefactor' });
    const swaps = (await asking.call('swaps.list', { all: from < asking.view.now }))
      .filter(({ status, start }) => status !== 'deleted' && Date.parse(start) >= from)
      .filter(({ taker }) => !(taker && asking.isOn('open_only')))
      .map((swap) => headOf(asking, swap))
      .filter((swap) => filters.every(([parameter, field]) => (asking.one(parameter) ?? swap[field]) === swap[field]));
    return pageFrom(asking, swaps);
  }),
  reading('shift_swaps/:id', async (asking) => swapOf(asking, await asked(asking))),
  route(['POST'], 'shift_swaps', 'receiver', async (asking) => ({ status: 201, json: await asking.change(save) })),
  route(['PUT', 'PATCH'], 'shift_swaps/:id', 'receiver', (asking) =>
    asking.change(async (writing) => ({ json: await save(writing, await asked(writing)) })),
  ),
  route(['DELETE'], 'shift_swaps/:id', 'receiver', async (asking) => {
    await asking.call('swaps.cancel', { id: (await asked(asking)).id });
    return { status: 204 };
  }),
  route(['POST'], 'shift_swaps/:id/take', 'receiver', async (asking) => {
    const { id } = await asked(asking);
    const { benefactor } = readWire(z.object({ benefactor: text }), asking.body);
    const user = optionalName(asking.names, 'users', 'benefactor', benefactor);
    return { json: swapOf(asking, await asking.call('swaps.take', { id, user })) };
  }),
];
