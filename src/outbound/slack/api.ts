import { z } from 'zod';
import { httpUrl, secret } from '../../contract/fields.ts';
import type { Outcome, Sending } from '../../engine/delivery/service.ts';
import { httpCall } from '../../engine/http-call.ts';
import { under } from '../addresses.ts';
import { jsonIn, outcomeOf } from '../outcome.ts';

export const settings = {
  url: secret(httpUrl).optional().describe("An incoming webhook; or, with a bot, Slack's own address unless given"),
  bot_token: secret().optional().describe('xoxb-…, with the scope chat:write'),
  app_token: secret().optional().describe('xapp-…, for buttons and slash commands over Socket Mode'),
  channel: z.string().min(1).max(100).optional().describe("Where a bot's `send` steps go"),
  mention: z
    .array(
      z
        .string()
        .regex(
          /^(@?(here|channel)|[UWS][A-Z0-9]{2,20})$/,
          'expected here, channel, or the id of a member (U…) or user group (S…)',
        ),
    )
    .max(20)
    .optional()
    .describe('Whom a firing group pings in the channel'),
};
export type Settings = z.infer<z.ZodObject<typeof settings>>;

const PASSING = [
  'ratelimited',
  'rate_limited',
  'service_unavailable',
  'fatal_error',
  'internal_error',
  'request_timeout',
];

interface Said {
  ok: boolean;
  error: string;
  channel: string;
  ts: string;
  url: string;
}

/** One Web API call. Slack reports most failures as HTTP 200 with `ok: false`. */
export async function callSlack(
  method: string,
  json: object,
  { destination, now, signal }: Pick<Sending<Settings>, 'destination' | 'now' | 'signal'>,
  token = destination.bot_token,
): Promise<Partial<Said> & { outcome: Outcome }> {
  const answer = await httpCall({
    url: under(destination.url ?? 'https://slack.com', `/api/${method}`),
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json; charset=utf-8' },
    json,
    signal,
  });
  const said = jsonIn<Said>(answer);
  if (answer.status !== 200 || said.ok) return { ...said, outcome: outcomeOf(answer, now, said.error) };
  const reason = `Slack answered ${said.error ?? 'with something that is not its API'}`;
  return { ...said, outcome: { result: !said.error || PASSING.includes(said.error) ? 'retry' : 'rejected', reason } };
}
