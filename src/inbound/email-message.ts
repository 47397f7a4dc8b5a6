import type { ParsedMail } from 'mailparser';
import { shorten } from '../contract/text.ts';
import { SEVERITIES } from '../contract/words.ts';
import { severityNamed } from '../engine/alerts/severity.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import { type Fields, labelsOf, needFields, textOf } from './payload.ts';

const LONGEST_TEXT = 100_000;
/** Turning HTML into text holds the event loop, so past this only the tags are taken out. */
const LONGEST_HTML = 256 * 1024;

const FIRING = 'firing|alerting|problem|alarm|down|triggered';
const RESOLVED = 'resolved|ok|recovered|recovery|up';
/** `[FIRING:2] DiskFull`, `[OK] Disk full`, `PROBLEM: Disk full` */
const STATE_TAG = new RegExp(`^(?:\\[(${FIRING}|${RESOLVED})(?::\\d+)?\\]|(${FIRING}|${RESOLVED}):)\\s*`, 'i');
const IS_RESOLVED = new RegExp(`^(${RESOLVED})$`, 'i');

/** The payload that is stored, with Grafana OnCall's fields. The recipient is left out, since it holds the key. */
export async function parseEmail(raw: Buffer | string): Promise<Fields> {
  const { simpleParser } = await import('mailparser');
  const options = { skipImageLinks: true, skipTextToHtml: true, skipTextLinks: true, keepCidLinks: true };
  const mail: ParsedMail = await simpleParser(raw, { ...options, maxHtmlLengthToParse: LONGEST_HTML }).catch(() =>
    simpleParser(raw, { ...options, skipHtmlToText: true }),
  );
  const text = mail.text?.trim() || shorten(mail.html || '', 4 * LONGEST_TEXT).replace(/<[^<>]*>/g, ' ');
  return {
    subject: shorten(mail.subject?.trim() ?? '', 2000),
    message: shorten(text.trim(), LONGEST_TEXT),
    sender: mail.from?.value[0]?.address ?? '',
  };
}

export function readEmail(payload: unknown): Signal {
  const body = needFields(payload);
  const [subject, message] = [textOf(body.subject) ?? '', textOf(body.message) ?? ''];
  const [tag = '', bracketed, plain] = STATE_TAG.exec(subject) ?? [];
  const title = subject.slice(tag.length);
  // Alertmanager and Grafana end a subject with the values that the alerts have in common, which change as they recover.
  const steady = /^(firing|resolved)$/i.test(bracketed ?? '') ? title.replace(/(?<=\S) \([^()]*\)$/, '') : title;
  const resolved = IS_RESOLVED.test(bracketed ?? plain ?? '') || message.toLowerCase() === 'ok';
  const stated = [...message.matchAll(/\bseverity ?[=:] {0,20}(\w+)/gi)].map((match) => severityNamed(match[1]));
  const severity = SEVERITIES.findLast((each) => stated.includes(each));
  const key = steady.toUpperCase() || undefined;
  const labels = labelsOf({ sender: body.sender });
  return {
    grouping: key,
    title,
    message,
    alerts: [{ fingerprint: key, status: resolved ? 'resolved' : 'firing', severity, labels, annotations: {} }],
  };
}
