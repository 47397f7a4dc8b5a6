import { randomUUID } from 'node:crypto';
import { Refusal } from '../contract/errors.ts';
import { type HttpReply, type HttpRequest, header } from '../contract/http.ts';
import { lines } from '../contract/text.ts';
import { receive } from '../engine/alerts/ingest.ts';
import { severityNamed } from '../engine/alerts/severity.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import { recordChange } from '../engine/changes/record.ts';
import { attachments, detailLines, linkLines, linksOf, listOf } from './details.ts';
import { type Fields, fieldsOf, isFields, labelsOf, needFields, textOf, timeOf } from './payload.ts';
import { defineSender, keyed, refuseFields, type SenderEndpoint } from './sender.ts';

const ACTIONS: unknown[] = ['trigger', 'acknowledge', 'resolve'];
const SEVERITIES: unknown[] = ['critical', 'error', 'warning', 'info'];
const SAMPLE = { event_action: 'trigger', payload: { summary: 'Disk full', source: 'db-1', severity: 'warning' } };

function faultsIn({ event_action: action, dedup_key, payload }: Fields): Record<string, string | false> {
  if (!ACTIONS.includes(action)) return { event_action: `must be one of ${ACTIONS.join(', ')}` };
  if (action !== 'trigger') return { dedup_key: !textOf(dedup_key) && `is needed to ${action} an alert` };
  const { summary, source, severity } = fieldsOf(payload);
  return {
    'payload.summary': !textOf(summary) && 'is missing or blank',
    'payload.source': !textOf(source) && 'is missing or blank',
    'payload.severity':
      !SEVERITIES.includes(textOf(severity)?.toLowerCase()) && `must be one of ${SEVERITIES.join(', ')}`,
  };
}

/** The event as it is stored: with its dedup key, and without the routing key, which is the integration's secret. */
function eventIn(body: unknown): Fields {
  const { routing_key: _, ...event } = needFields(body);
  refuseFields(faultsIn(event));
  return { ...event, dedup_key: textOf(event.dedup_key) ?? randomUUID() };
}

export function readPagerDuty(payload: unknown): Signal {
  const event = needFields(payload);
  const key = textOf(event.dedup_key);
  const {
    summary,
    source,
    component,
    group,
    class: kind,
    severity,
    timestamp,
    custom_details,
  } = fieldsOf(event.payload);
  const details = labelsOf(isFields(custom_details) ? custom_details : { details: custom_details });
  const links = linksOf([{ href: event.client_url, text: event.client }, ...listOf(event.links)]);
  const images = linksOf(event.images);
  const signal = {
    grouping: key,
    exact: true,
    title: textOf(summary) ?? '',
    message: lines(...detailLines(details), ...linkLines(links.slice(1))),
    ...attachments(links, images),
  };
  if (event.event_action === 'acknowledge') return { ...signal, alerts: [], acknowledges: true };
  const firing = event.event_action !== 'resolve';
  return {
    ...signal,
    alerts: [
      {
        fingerprint: key,
        status: firing ? 'firing' : 'resolved',
        severity: severityNamed(severity),
        labels: labelsOf({ source, component, group, class: kind, severity, service: details.service }),
        annotations: details,
        link: signal.link,
        startsAt: firing ? timeOf(timestamp) : undefined,
      },
    ],
  };
}

function refuse({ code, message, problems }: Refusal): HttpReply {
  if (code !== 'invalid' && code !== 'forbidden') return { json: { status: code, message, errors: [message] } };
  const errors = problems.length > 0 ? problems.map((each) => `'${each.path[0]}' ${each.message}`) : [message];
  return { status: 400, json: { status: 'invalid event', message: 'Event object is invalid', errors } };
}

async function routingKey(request: HttpRequest): Promise<string> {
  const key = textOf(fieldsOf(await request.body()).routing_key) ?? header(request, 'x-routing-key');
  if (key) return key;
  throw new Refusal('invalid', "'routing_key' is missing; `tocsin integrations list` shows the key.");
}

const common: Pick<SenderEndpoint, 'methods' | 'refuse'> = { methods: ['POST'], refuse };

export const pagerDuty = defineSender({
  type: 'pagerduty',
  read: readPagerDuty,
  rehearse: async (body) => ({ payload: eventIn(body) }),
  path: () => '/v2/enqueue',
  example: (url, routing_key) => `curl -d '${JSON.stringify({ routing_key, ...SAMPLE })}' ${url}`,
  endpoints: [
    keyed({
      ...common,
      path: '/v2/enqueue',
      types: ['pagerduty'],
      key: routingKey,
      async handle(request, integration, engine) {
        const event = eventIn(await request.body());
        await receive(engine, integration, [event]);
        return { status: 202, json: { status: 'success', message: 'Event processed', dedup_key: event.dedup_key } };
      },
    }),
    keyed({
      ...common,
      path: '/v2/change/enqueue',
      types: ['pagerduty'],
      key: routingKey,
      async handle(request, integration, engine) {
        const { payload, links } = needFields(await request.body());
        const { summary, source, timestamp, custom_details } = fieldsOf(payload);
        refuseFields({ 'payload.summary': !textOf(summary) && 'is missing or blank' });
        await recordChange(engine, {
          integration: integration.name,
          summary: textOf(summary) ?? '',
          source: textOf(source),
          link: linksOf(links)[0]?.href,
          details: labelsOf(custom_details),
          at: timeOf(timestamp),
        });
        return { status: 202, json: { status: 'success', message: 'Change event processed' } };
      },
    }),
  ],
});
