import type { Severity } from '../contract/words.ts';
import { severityNamed } from '../engine/alerts/severity.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import { attachments, labelsFromTags, linksOf, listOf, tagsOf } from './details.ts';
import { onCallAddress } from './oncall-address.ts';
import { type Fields, fieldsOf, labelsOf, needFields, textOf } from './payload.ts';
import { defineSender } from './sender.ts';

/** `[P2] [Triggered on {host:db-1}] Disk full`, which is all that the default body says of the alert. */
const TITLE =
  /^(?:\[(P\d)\] ?)?(?:\[((?:Re-)?(?:Triggered|Warn|No data)|Renotify|Recovered)(?: on \{([^}]*)\})?\] ?)?(.*)$/is;

/** The default body's footer links to the monitor, which alone tells two of one name apart. */
const MONITOR_LINK = /\[Monitor Status\]\([^\s()]{1,200}\/monitors[#/](\d{1,20})/g;

/** The user writes the body, so each field goes by the names that published templates give it, in any case. */
function fieldReader(body: Fields): (...names: string[]) => string | undefined {
  const fields = new Map(Object.entries(body).map(([name, value]) => [name.toLowerCase().replaceAll('_', ''), value]));
  // Datadog writes "null" for a variable with no value, and leaves one that it does not know as it is.
  return (...names) =>
    names.map((name) => textOf(fields.get(name))).find((text) => text && !/^(null|\$[A-Z_]+)$/.test(text));
}

function severityOf(stated: Severity | undefined, transition: string, type: string | undefined): Severity | undefined {
  if (/warn/i.test(transition)) return stated === 'info' ? 'info' : 'warning';
  return stated ?? (/triggered/i.test(transition) ? 'critical' : severityNamed(type));
}

export function readDatadog(payload: unknown): Signal {
  const body = needFields(payload);
  const field = fieldReader(body);
  const [, rank, tagged, titleScope, name = ''] =
    TITLE.exec(field('title', 'eventtitle', 'alerttitle', 'summary') ?? '') ?? [];
  const transition = field('alerttransition', 'transition') ?? tagged ?? field('status') ?? '';
  const scope = field('alertscope', 'scope') ?? titleScope;
  const monitor = field('alertid', 'monitorid');
  const text = field('textonlymsg', 'body', 'eventmsg', 'message') ?? '';
  const linked = [...text.matchAll(MONITOR_LINK)].at(-1)?.[1];
  // The name stays in the key: with no scope in the title, it may be all that tells one monitor's hosts apart.
  const watched = monitor ?? (linked ? `${linked} ${name}` : name);
  const key =
    field('alertcyclekey', 'cyclekey', 'uniquekey') ?? (watched ? `${watched} ${scope ?? ''}`.trim() : undefined);
  const priority = field('alertpriority') ?? rank ?? field('priority')?.match(/^P\d$/i)?.[0];
  const tags = [...new Set([...tagsOf(body.tags), ...tagsOf(scope === '*' ? undefined : scope)])];
  const labels = { ...labelsFromTags(tags), ...labelsOf({ host: field('hostname', 'host'), monitor, priority }) };
  const stated = severityNamed(field('severity', 'level') ?? labels.severity) ?? severityNamed(priority);
  const links = linksOf([field('link', 'url'), ...listOf(body.links)]);
  const images = linksOf([field('snapshot'), ...listOf(body.images)]);
  return {
    grouping: key,
    title: titleScope ? `${name} (${titleScope})` : name,
    message: text.replace(/^%%%|%%%$/gm, '').trim(),
    tags,
    ...attachments(links, images),
    alerts: [
      {
        fingerprint: key,
        status: /^recovered$/i.test(transition) ? 'resolved' : 'firing',
        severity: severityOf(stated, transition, field('alerttype')),
        labels,
        annotations: labelsOf({ ...fieldsOf(body.annotations), transition }),
        link: links[0]?.href,
      },
    ],
  };
}

export const datadog = defineSender({
  type: 'datadog',
  read: readDatadog,
  ...onCallAddress('datadog', { title: '[Triggered] Disk full', body: 'On db-1' }),
});
