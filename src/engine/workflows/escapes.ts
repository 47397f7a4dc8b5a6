// Text from outside stays text: how a value is printed in each place that a node can put it.
import { escapeJson, escapeUrl } from '../escapes.ts';
import type { Escape } from './kinds.ts';

export const inUrl: Escape = (printed, before) => {
  if (/^\.\.?$/.test(printed) && !/[?#]/.test(before)) throw new Error(`"${printed}" would change the path`);
  return escapeUrl(printed);
};

export const inXml: Escape = (printed) =>
  printed
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** Within a string it is that string's text. Elsewhere it is one JSON value: itself if it is one, else a string. */
export const inJson: Escape = (printed, before) => {
  const quotes = before.replace(/\\./gs, '').split('"').length - 1;
  if (quotes % 2 === 1) return escapeJson(printed);
  try {
    JSON.parse(printed);
    return printed;
  } catch {
    return JSON.stringify(printed);
  }
};
