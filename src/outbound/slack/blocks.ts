import { lines } from '../../contract/text.ts';
import type { Message } from '../../engine/delivery/service.ts';
import { escapeSlack } from '../../engine/escapes.ts';
import { type Card, commandHint } from '../card.ts';
import { fit, type Size } from '../fit.ts';

const escapedSize: Size = (text) => escapeSlack(text).length;

export function slackText(text: string, limit: number): string {
  return escapeSlack(fit(text, limit, escapedSize));
}

export function plain(text: string, limit = 75): object {
  return { type: 'plain_text', text: slackText(text, limit), emoji: false };
}

/** `verbatim` keeps Slack from turning a bare @channel into a mention. */
const marked = (text: string): object => ({ type: 'mrkdwn', text, verbatim: true });

function mentionOf(whom: string): string {
  if (/^[UW]/.test(whom)) return `<@${whom}>`;
  return whom.startsWith('S') ? `<!subteam^${whom}>` : `<!${whom.replace('@', '')}>`;
}

const SIGNS = {
  critical: '🔴',
  warning: '🟠',
  info: '🔵',
  acknowledged: '👀',
  silenced: '🔕',
  resolved: '✅',
  notice: '📣',
  firing: '🔴',
};

function controls({ news }: Message, { groups: [group] }: Card): object[] {
  if (!group || news === 'resolved') return [];
  const value = String(group.number);
  const button = (action_id: string, label: string, style?: string): object => ({
    type: 'button',
    text: plain(label),
    action_id,
    value,
    style,
  });
  const lengths = ['30m', '1h', '4h', '12h', '1d'].map((length) => ({
    text: plain(length),
    value: `${value} ${length}`,
  }));
  const elements = [
    ...(news === 'acknowledged' ? [] : [button('acknowledge', 'Acknowledge', 'primary')]),
    button('resolve', 'Resolve'),
    { type: 'static_select', action_id: 'silence', placeholder: plain('Silence'), options: lengths },
    button('note', 'Note'),
    button('responder', 'Add responder'),
  ];
  return [{ type: 'actions', elements }];
}

/** A handful of blocks whatever the alert holds, each within its own limit: one excess would lose the whole message. */
export function slackMessage(
  message: Message,
  card: Card,
  { mention = [], buttons = false }: { mention?: string[]; buttons?: boolean },
): { text: string; blocks: object[] } {
  const pings = card.alarm && !message.to ? mention.map(mentionOf).join(' ') : '';
  const headline = `${SIGNS[card.alarm ?? message.news]} ${card.headline}`;
  const fitsHeader = escapedSize(headline) <= 150;
  const source = card.link && `<${escapeSlack(card.link.replaceAll('|', '%7C'))}|Source>`;
  const footer = [source, !buttons && commandHint(card)].filter(Boolean).join(' · ');
  const body = lines(card.status, !fitsHeader && fit(card.headline, 1000), card.details);
  const blocks = [
    { type: 'header', text: plain(headline, 150) },
    ...(pings ? [{ type: 'section', text: marked(pings) }] : []),
    ...(body ? [{ type: 'section', text: plain(body, 3000) }] : []),
    ...(footer ? [{ type: 'context', elements: [marked(footer)] }] : []),
    ...(buttons ? controls(message, card) : []),
  ];
  // This is what a phone's notification shows.
  return { text: lines(slackText(card.headline, 500), escapeSlack(card.status), pings), blocks };
}
