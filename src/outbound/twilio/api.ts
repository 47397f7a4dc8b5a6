import { z } from 'zod';
import { address, secret } from '../../contract/fields.ts';
import type { Outcome, Sending } from '../../engine/delivery/service.ts';
import { basicAuth, type Call, httpCall } from '../../engine/http-call.ts';
import { under } from '../addresses.ts';
import { jsonIn, outcomeOf } from '../outcome.ts';

const phoneNumber = z
  .string({ error: ({ input }) => (input === undefined ? undefined : 'expected text: put the number in quotes') })
  .regex(/^\+[1-9]\d{6,14}$/, 'expected a plus sign, a country code and digits only, such as "+15555550100"');

export const settings = {
  url: address().optional().describe('https://api.twilio.com unless given'),
  account_sid: z.string().regex(/^\w{1,64}$/, 'expected an account SID, which begins with AC'),
  auth_token: secret(),
  from: phoneNumber.describe('Your Twilio number'),
  to: phoneNumber.optional().describe('Where `send` steps go; people have their own number'),
  by: z.enum(['sms', 'call']).optional().describe('How `to` is reached; sms unless given'),
  replies: z.enum(['poll', 'webhook', 'off']).optional().describe('How replies to texts are heard; poll unless given'),
};
export type Settings = z.infer<z.ZodObject<typeof settings>>;

export const TWILIO = 'https://api.twilio.com';

export function resource(
  { url = TWILIO, account_sid, auth_token }: Settings,
  path: string,
  query?: Record<string, string | number>,
): Call {
  return {
    url: under(url, `/2010-04-01/Accounts/${account_sid}/${path}.json`, query),
    headers: { authorization: basicAuth(account_sid, auth_token) },
  };
}

/** Sends a text or places a call. */
export async function create(
  kind: 'Messages' | 'Calls',
  form: Record<string, string>,
  { destination, now, signal }: Pick<Sending<Settings>, 'destination' | 'now' | 'signal'>,
): Promise<{ outcome: Outcome; sid?: string }> {
  const answer = await httpCall({ ...resource(destination, kind), form: { From: destination.from, ...form }, signal });
  const { sid, code, message } = jsonIn<{ sid: string; code: number; message: string }>(answer);
  return { outcome: outcomeOf(answer, now, message && `${message} (Twilio error ${code})`), sid };
}
