import { lines } from '../contract/text.ts';
import type { Labels } from '../contract/words.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import { attachments, labelsFromTags, linkLines, linksOf, tagsOf } from './details.ts';
import { type Fields, fieldsOf, isFields, labelsOf, textOf } from './payload.ts';
import { refuseFields } from './sender.ts';

export const PRIORITY = 'signals.firehydrant.com/notification-priority';
export const TRANSPOSER = 'signals.firehydrant.com/transposer-name';
export const PRIVATE = 'private.signals.firehydrant.com/';

const STATUSES = ['OPEN', 'CLOSED'];
const LEVELS = ['INFO', 'WARN', 'ERROR', 'FATAL'];
const SEVERITY_OF = { INFO: 'info', WARN: 'warning', ERROR: 'critical', FATAL: 'critical' } as const;
/** Not FireHydrant's, but the meaning is plain and a refusal would cost the alert. */
const SYNONYMS = new Map([
  ['WARNING', 'WARN'],
  ['CRITICAL', 'FATAL'],
]);

/** The name of a value given by name, in any case, or by number. Null when it is neither. */
function nameIn(names: string[], given: unknown): string | undefined | null {
  const text = textOf(given)?.trim().toUpperCase();
  if (text === undefined) return undefined;
  const name = /^\d$/.test(text) ? names[Number(text)] : (SYNONYMS.get(text) ?? text);
  return name && names.includes(name) ? name : null;
}

/** An event that holds to the model, without the annotations that only tocsin may set. */
export function checkedEvent(given: unknown): Fields {
  refuseFields({ event: !isFields(given) && 'must be a JSON object, such as {"summary": "Disk full"}' });
  const event = fieldsOf(given);
  const status = nameIn(STATUSES, event.status);
  refuseFields({
    summary: status !== 'CLOSED' && !textOf(event.summary)?.trim() && 'is missing or blank',
    status: status === null && 'must be OPEN (0) or CLOSED (1)',
    level: nameIn(LEVELS, event.level) === null && 'must be INFO (0), WARN (1), ERROR (2) or FATAL (3)',
    idempotency_key: status === 'CLOSED' && !textOf(event.idempotency_key) && 'is needed to close an alert',
  });
  const own = (name: string): boolean => name.toLowerCase().startsWith(PRIVATE) || name === TRANSPOSER;
  const annotations = Object.entries(fieldsOf(event.annotations)).filter(([name]) => !own(name));
  return { ...event, annotations: Object.fromEntries(annotations) };
}

export function readEvent(event: Fields, annotations: Labels): Signal {
  const key = textOf(event.idempotency_key);
  const level = nameIn(LEVELS, event.level) as keyof typeof SEVERITY_OF | undefined | null;
  const [tags, links, images] = [tagsOf(event.tags), linksOf(event.links), linksOf(event.images)];
  return {
    grouping: key,
    title: textOf(event.summary) ?? '',
    message: lines(textOf(event.body), ...linkLines(links.slice(1))),
    tags,
    ...attachments(links, images),
    alerts: [
      {
        fingerprint: key,
        status: nameIn(STATUSES, event.status) === 'CLOSED' ? 'resolved' : 'firing',
        severity: level ? SEVERITY_OF[level] : undefined,
        labels: { ...labelsFromTags(tags), ...labelsOf({ level }) },
        annotations,
        link: links[0]?.href,
      },
    ],
  };
}
