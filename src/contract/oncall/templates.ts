import { z } from 'zod';
import type { AllTemplates, WordedChannel } from '../integrations.ts';
import { readWire, text, tidy, unset, type Wire } from './wire.ts';

/** OnCall's templates for one channel each, with their parts. */
export const CHANNEL_TEMPLATES = {
  slack: ['title', 'message', 'image_url'],
  telegram: ['title', 'message', 'image_url'],
  msteams: ['title', 'message', 'image_url'],
  email: ['title', 'message'],
  mobile_app: ['title', 'message'],
  sms: ['title'],
  phone_call: ['title'],
};

const CHANNELS: Record<keyof typeof CHANNEL_TEMPLATES, WordedChannel> = {
  slack: 'slack',
  telegram: 'telegram',
  msteams: 'teams',
  email: 'email',
  mobile_app: 'push',
  sms: 'sms',
  phone_call: 'call',
};

/** Slack's links and mentions, and HTML. Every channel gets plain text here, where these would show as they are typed. */
const MARKUP = /<(https?:|\{\{|[!@#]|\/?(a|b|i|p|br|code|pre|em|strong|div|h\d)[ />])/i;

const wording = unset(z.object({ title: text, message: text }));

const templates = z.object({
  templates: unset(
    z.object({
      grouping_key: text,
      resolve_signal: text,
      acknowledge_signal: text,
      source_link: text,
      web: unset(z.object({ title: text, message: text, image_url: text })),
    }),
  ),
});
const wordings = z.object({
  templates: unset(z.object(Object.fromEntries(Object.keys(CHANNELS).map((key) => [key, wording])))),
});

function channelsOf(wire: unknown): AllTemplates['channels'] {
  const given = readWire(wordings, { templates: wire }).templates;
  const plain = (source: string | undefined): string | undefined => (MARKUP.test(source ?? '') ? undefined : source);
  const worded = Object.entries(CHANNELS).flatMap(([theirs, ours]) => {
    const [title, message] = [plain(given?.[theirs]?.title), plain(given?.[theirs]?.message)];
    return title || message ? [[ours, { title, message }]] : [];
  });
  return worded.length > 0 ? Object.fromEntries(worded) : undefined;
}

/** Takes the `templates` of an integration. */
export function templatesOf(wire: unknown): AllTemplates {
  const given = readWire(templates, { templates: wire }).templates;
  return tidy({
    grouping_id: given?.grouping_key,
    title: given?.web?.title,
    message: given?.web?.message,
    link: given?.source_link,
    image: given?.web?.image_url,
    resolve: given?.resolve_signal,
    acknowledge: given?.acknowledge_signal,
    channels: channelsOf(wire),
  });
}

export function onCallTemplatesOf(given: AllTemplates = {}): Wire {
  const channels = Object.entries(CHANNEL_TEMPLATES).map(([channel, parts]) => {
    const own: Wire = given.channels?.[CHANNELS[channel as keyof typeof CHANNELS]] ?? {};
    return [channel, Object.fromEntries(parts.map((part) => [part, own[part] ?? null]))];
  });
  return {
    grouping_key: given.grouping_id ?? null,
    resolve_signal: given.resolve ?? null,
    acknowledge_signal: given.acknowledge ?? null,
    source_link: given.link ?? null,
    web: { title: given.title ?? null, message: given.message ?? null, image_url: given.image ?? null },
    ...Object.fromEntries(channels),
  };
}
