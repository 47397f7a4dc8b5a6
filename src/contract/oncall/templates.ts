import { z } from 'zod';
import type { Templates } from '../integrations.ts';
import { readWire, text, tidy, unset, type Wire } from './wire.ts';

/** OnCall's templates for one channel each, with their parts. tocsin words every channel from the `web` ones. */
export const CHANNEL_TEMPLATES = {
  slack: ['title', 'message', 'image_url'],
  telegram: ['title', 'message', 'image_url'],
  msteams: ['title', 'message', 'image_url'],
  email: ['title', 'message'],
  mobile_app: ['title', 'message'],
  sms: ['title'],
  phone_call: ['title'],
};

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

/** Takes the `templates` of an integration. */
export function templatesOf(wire: unknown): Templates {
  const given = readWire(templates, { templates: wire }).templates;
  return tidy({
    grouping_id: given?.grouping_key,
    title: given?.web?.title,
    message: given?.web?.message,
    link: given?.source_link,
    image: given?.web?.image_url,
    resolve: given?.resolve_signal,
    acknowledge: given?.acknowledge_signal,
  });
}

export function onCallTemplatesOf(given: Templates = {}): Wire {
  const blank = (parts: string[]): Wire => Object.fromEntries(parts.map((part) => [part, null]));
  return {
    grouping_key: given.grouping_id ?? null,
    resolve_signal: given.resolve ?? null,
    acknowledge_signal: given.acknowledge ?? null,
    source_link: given.link ?? null,
    web: { title: given.title ?? null, message: given.message ?? null, image_url: given.image ?? null },
    ...Object.fromEntries(Object.entries(CHANNEL_TEMPLATES).map(([channel, parts]) => [channel, blank(parts)])),
  };
}
