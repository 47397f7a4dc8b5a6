// Tags, links and details, which many senders write alike.
import { shorten } from '../contract/text.ts';
import type { Labels } from '../contract/words.ts';
import { webLink } from '../engine/alerts/prepare.ts';
import type { Link, Signal } from '../engine/alerts/signal.ts';
import { isFields, labelsOf, textOf } from './payload.ts';

const MOST_TAGS = 256;
const MOST_LINKS = 20;

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** From a list, or from text with commas. */
export function tagsOf(value: unknown): string[] {
  const given = typeof value === 'string' ? value.split(',', MOST_TAGS) : listOf(value).slice(0, MOST_TAGS);
  return given.flatMap((tag) => shorten(textOf(tag)?.trim() ?? '', 1000) || []);
}

/** `env:prod` becomes a label, and a name given twice lists its values. Bare tags are listed in `tags`. */
export function labelsFromTags(tags: readonly string[]): Labels {
  const values = new Map<string, Set<string>>();
  for (const tag of tags) {
    const colon = tag.indexOf(':');
    const [name, value] = colon > 0 ? [tag.slice(0, colon).trim(), tag.slice(colon + 1).trim()] : ['tags', tag];
    values.set(name, (values.get(name) ?? new Set<string>()).add(value));
  }
  return labelsOf(Object.fromEntries([...values].map(([name, all]) => [name, [...all].join(',')])));
}

/** Web addresses from `{href, text}`, `{src, alt}` or plain text; anything else is left out. */
export function linksOf(value: unknown): Link[] {
  const links = listOf(value).flatMap((item) => {
    const { href, src, text, alt } = isFields(item) ? item : ({ href: item } as Record<string, unknown>);
    const address = webLink(textOf(src ?? href));
    return address ? [{ href: address, text: shorten(textOf(text ?? alt) ?? '', 200) }] : [];
  });
  return links.slice(0, MOST_LINKS);
}

export function linkLines(links: readonly Link[]): string[] {
  return links.map(({ href, text }) => (text ? `${text}: ${href}` : href));
}

/** `name: value`, with a value of several lines below its name. */
export function detailLines(details: Labels): string[] {
  return Object.entries(details).map(([name, value]) => `${name}:${value.includes('\n') ? '\n' : ' '}${value.trim()}`);
}

/** The first link and the first image lead. */
export function attachments(links: Link[], images: Link[]): Pick<Signal, 'link' | 'image' | 'links' | 'images'> {
  return { link: links[0]?.href, image: images[0]?.href, links, images };
}
