import { z } from 'zod';
import { MINUTE, SECOND } from '../../../contract/duration.ts';
import { header } from '../../../contract/http.ts';
import { type Fields, isFields } from '../../../contract/json.ts';
import { shorten } from '../../../contract/text.ts';
import { escapeSlack } from '../../escapes.ts';
import { text, word } from '../fields.ts';
import { defineNode, defineTrigger, emit } from '../kinds.ts';
import { type Api, calling, type Delivered, type Service, signs } from './service.ts';

/** Slack reports most failures as HTTP 200 with `ok: false`. */
async function call(api: Api, method: string, json: object): Promise<Fields> {
  const said = await api(`/api/${method}`, { method: 'POST', json });
  if (!said.ok) throw new Error(`Slack answered ${said.error}`);
  return said;
}

/** From the Events API or Socket Mode, which send the same. A bot's mention is left out, so that two cannot loop. */
export function mentionIn({ event, event_id }: Fields): Delivered | undefined {
  if (!isFields(event) || event.type !== 'app_mention' || event.bot_id) return undefined;
  return { id: event_id, type: 'slack.app.mention', title: String(event.text ?? ''), data: event };
}

export const slack: Service = {
  type: 'slack',
  url: 'https://slack.com',
  headers: (token) => ({ authorization: `Bearer ${token}`, 'content-type': 'application/json; charset=utf-8' }),
  check: (api) => call(api, 'auth.test', {}),
  webhooks: {
    isSigned(request, secret, now) {
      const sent = header(request, 'x-slack-request-timestamp');
      const given = header(request, 'x-slack-signature')?.replace('v0=', '');
      return Math.abs(now - Number(sent) * SECOND) <= 5 * MINUTE && signs(given, secret, request, `v0:${sent}:`);
    },
    read: mentionIn,
  },
};

export const onAppMention = defineTrigger({
  name: 'slack.onAppMention',
  about: 'Someone mentions the Slack app',
  service: 'slack',
  hears: 'slack',
  fields: z.object({ channel: z.string().optional().describe("A channel's id; any unless given") }),
  example: {
    type: 'slack.app.mention',
    data: { text: '<@U0TOCSIN> restart checkout', user: 'U0ADA', channel: 'C0OPS', ts: '1767607200.000100' },
  },
  accepts: ({ channel }, { data }) => !channel || channel === data.channel,
});

const fields = z.object({ channel: word, text });

export const sendTextMessage = defineNode({
  name: 'slack.sendTextMessage',
  about: 'Posts a message to a Slack channel',
  service: 'slack',
  fields,
  filling: { text: escapeSlack },
  channels: ['default'],
  example: { type: 'slack.message.sent', data: { channel: 'C0OPS', ts: '1767607200.000100', text: 'Rolled back' } },
  reach: calling<z.infer<typeof fields>, { failures?: number }>(slack, async (api, { settings }) => {
    const message = { channel: settings.channel, text: shorten(settings.text, 40_000, '… (cut to fit)') };
    const { channel, ts } = await call(api, 'chat.postMessage', {
      ...message,
      unfurl_links: false,
      unfurl_media: false,
    });
    return emit('default', 'slack.message.sent', { channel, ts, text: message.text });
  }),
});
