import { httpUrl, secret } from '../contract/fields.ts';
import { httpCall } from '../engine/http-call.ts';
import { cardOf, commandHint } from './card.ts';
import { defineService } from './define.ts';
import { fit, jsonBytes } from './fit.ts';
import { outcomeOf } from './outcome.ts';

const COLOURS = { critical: 'Attention', warning: 'Warning', info: 'Accent' };

/** A TextRun is shown as it is written, where a TextBlock would be read as Markdown. */
function paragraph(text: string | undefined, looks: object = {}): object[] {
  return text ? [{ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text, ...looks }] }] : [];
}

/** Microsoft Teams, through a Workflows webhook. */
export const teams = defineService({
  type: 'teams',
  settings: { url: secret(httpUrl).describe("The workflow's address, as Teams gives it") },
  check({ url }, { warn }) {
    if (new URL(url).hostname.endsWith('.webhook.office.com')) {
      warn(['url'], 'Office 365 connectors are retired; make a webhook with Workflows in Teams and use its address');
    }
  },
  async send(message, { destination, engine, now, signal }) {
    const card = await cardOf(message, engine);
    const color = card.alarm ? COLOURS[card.alarm] : message.news === 'resolved' ? 'Good' : 'Default';
    const content = {
      $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
      type: 'AdaptiveCard',
      version: '1.2',
      // Teams counts 28 KB after it has expanded the card, and says nothing when it drops one. These keep it under 20.
      body: [
        ...paragraph(fit(card.headline, 1000, jsonBytes), { weight: 'Bolder', size: 'Large', color }),
        ...paragraph(card.status),
        ...paragraph(fit(card.details, 8000, jsonBytes)),
        ...paragraph(commandHint(card), { isSubtle: true }),
      ],
      actions: card.link ? [{ type: 'Action.OpenUrl', title: 'Source', url: card.link }] : [],
      msteams: { width: 'full' },
    };
    const attachments = [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }];
    const answer = await httpCall({ url: destination.url, json: { type: 'message', attachments }, signal });
    // The retired connectors report failure with a 200.
    const said = answer.bytes.toString('utf8', 0, 1000);
    if (!said.startsWith('Webhook message delivery failed')) return outcomeOf(answer, now);
    return outcomeOf({ ...answer, status: Number(/HTTP error ([45]\d\d)/.exec(said)?.[1] ?? 400) }, now);
  },
});
