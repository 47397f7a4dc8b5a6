import { iso, MINUTE, SECOND } from '../../contract/duration.ts';
import { deliveryReported } from '../../contract/replies.ts';
import { reportLoss } from '../../engine/delivery/losses.ts';
import { TOCSIN } from '../../engine/kernel.ts';
import type { Hearing, Poller, Told } from '../../engine/replies/hearing.ts';
import { lookUp } from '../outcome.ts';
import { create, resource, type Settings, TWILIO } from './api.ts';
import { HELP, hearReply, type Reply } from './replies.ts';

/** How long a call or text may take to come to an end, and a reply to show in Twilio's list. */
const SETTLING = 10 * MINUTE;
const MOST_PAGES = 10;
const MOST_LOOKUPS = 20;

interface Memory {
  /** Replies from before this are all dealt with. */
  floor: number;
  /** Replies dealt with, messages of ours that have ended, and numbers told how to reply; each with its time. */
  seen: Record<string, number>;
}

interface Listed {
  sid: string;
  direction: string;
  from: string;
  body: string | null;
  date_sent: string | null;
}

/** Oldest first. Twilio lists the newest first, and filters by whole days. */
async function repliesSince(
  floor: number,
  { destination, now, signal }: Hearing<Settings>,
): Promise<(Reply & Listed)[]> {
  const query = { To: destination.from, 'DateSent>': iso(floor).slice(0, 10), PageSize: 100 };
  const first = resource(destination, 'Messages', query);
  const replies: (Reply & Listed)[] = [];
  for (let page = 0, { url } = first; page < MOST_PAGES; page++) {
    const list = await lookUp<{ messages: Listed[]; next_page_uri: string | null }>({ ...first, url, signal });
    const timed = (list.messages ?? []).map((each) => ({
      ...each,
      body: each.body ?? '',
      // Its times are whole seconds.
      at: (Date.parse(each.date_sent ?? '') || now) + SECOND - 1,
    }));
    replies.push(...timed.filter(({ at, direction }) => at >= floor && !direction?.startsWith('outbound')));
    if (!list.next_page_uri || timed.some(({ at }) => at < floor)) break;
    url = first.url.replace(/\?.*/, new URL(list.next_page_uri, TWILIO).search);
  }
  return replies.reverse();
}

const ENDINGS: Record<string, string | null> = {
  delivered: null,
  completed: 'answered',
  'no-answer': 'no answer',
  busy: 'busy',
  canceled: 'cancelled',
  failed: 'FAILED',
  undelivered: 'NOT delivered',
};

/** Twilio accepts a call or text first, and learns only later whether it reached the phone. */
async function reportEndings(hearing: Hearing<Settings>, told: Told[], { seen }: Memory): Promise<void> {
  const { destination, engine, now, signal } = hearing;
  const open = told.filter(
    ({ at, receipt: { sid = '' } }) => now - at < SETTLING && /^\w+$/.test(`${sid}`) && !seen[sid],
  );
  const messages = new Map(open.map((each) => [String(each.receipt.sid), each]));
  for (const [sid, { receipt, person, at }] of [...messages].slice(-MOST_LOOKUPS)) {
    const found = resource(destination, `${receipt.kind}/${sid}`);
    // A failure here must not slow the hearing of replies.
    const said = await lookUp<{ status: string; error_code: number }>({ ...found, signal }).catch(() => undefined);
    const { status = '', error_code } = said ?? {};
    const ending = ENDINGS[status];
    if (ending === undefined) continue;
    seen[sid] = at;
    if (ending === null) continue;
    const data = {
      destination: destination.name,
      to: person ?? destination.name,
      channel: receipt.kind === 'Calls' ? 'call' : 'sms',
      status: error_code ? `${ending} (Twilio error ${error_code})` : ending,
    };
    const missed = status === 'no-answer' || status === 'busy';
    await engine.change(TOCSIN, async (change) => {
      for (const { delivery, group } of open.filter((each) => each.receipt.sid === sid)) {
        if (status === 'completed') change.emit(deliveryReported, data, { group });
        else await reportLoss(change, group, { ...data, lost: delivery, missed });
      }
    });
  }
}

async function hearReplies(hearing: Hearing<Settings>, told: Told[], memory: Memory): Promise<void> {
  const floor = Math.max(memory.floor, told.at(-1)?.at ?? hearing.now);
  for (const reply of await repliesSince(floor, hearing)) {
    if (memory.seen[reply.sid]) continue;
    const Body = await hearReply(hearing.engine, reply, told);
    memory.seen[reply.sid] = reply.at;
    if (Body === HELP) {
      // Once is enough, and a phone that answers every text by itself would keep this up all night.
      if (memory.seen[reply.from]) continue;
      memory.seen[reply.from] = reply.at;
    }
    // The confirmation is a courtesy; the acknowledgment is already on disk.
    if (Body) await create('Messages', { To: reply.from, Body }, hearing).catch(() => {});
  }
}

export const poller: Poller<Settings> = {
  awaits: ({ replies = 'poll' }, { at }, now) => replies === 'poll' || (replies === 'webhook' && now - at < SETTLING),
  async poll(hearing, told) {
    const memory: Memory = JSON.parse(hearing.cursor ?? '{"floor":0,"seen":{}}');
    try {
      if ((hearing.destination.replies ?? 'poll') === 'poll') await hearReplies(hearing, told, memory);
      // Moved in steps, so that a poll which finds nothing writes nothing.
      memory.floor = Math.max(memory.floor, (Math.floor(hearing.now / SETTLING) - 1) * SETTLING);
      memory.seen = Object.fromEntries(Object.entries(memory.seen).filter(([, at]) => at >= memory.floor));
      await reportEndings(hearing, told, memory);
    } finally {
      await hearing.remember(JSON.stringify(memory));
    }
  },
};
