import { plainLine, shorten } from '../../contract/text.ts';
import type { WebhookResponse } from '../../contract/webhooks.ts';
import { groupNumber } from '../arguments.ts';
import { defineCommand } from '../command.ts';
import { ago, table } from '../text/table.ts';

const NONE = 'This webhook has made no such request.';

function inFull({ at, group, url, data, status, content }: WebhookResponse): string {
  const answer = status === null ? 'no answer' : `answered ${status}`;
  return [`${at}  #${group}  ${url}`, data, answer, content].filter(Boolean).join('\n');
}

function inBrief(responses: WebhookResponse[]): string {
  return table(
    responses,
    {
      WHEN: (each) => ago(each.at),
      GROUP: (each) => `#${each.group}`,
      STATUS: (each) => each.status,
      ADDRESS: (each) => shorten(each.url, 60),
      ANSWER: (each) => shorten(plainLine(each.content ?? ''), 60),
    },
    NONE,
  );
}

const responses = defineCommand<{ group?: string }>({
  usage: 'webhooks responses <name>',
  summary: "List an outgoing webhook's latest requests and their answers, newest first",
  flags: [{ flags: '--group <number>', help: 'only those about this alert group, with their bodies' }],
  async run({ args: [webhook = ''], flags, client, show }) {
    const number = flags.group === undefined ? undefined : groupNumber(flags.group);
    const all = await (await client()).call('webhooks.responses', { webhook });
    if (number === undefined) return show(all, () => inBrief(all));
    const about = all.filter(({ group }) => group === number);
    show(about, () => about.map(inFull).join('\n\n') || NONE);
  },
});

export const commands = [responses];
