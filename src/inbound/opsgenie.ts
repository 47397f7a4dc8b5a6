import { randomUUID } from 'node:crypto';
import { iso } from '../contract/duration.ts';
import type { Refusal } from '../contract/errors.ts';
import { credential, type HttpReply, type HttpRequest } from '../contract/http.ts';
import type { Integration } from '../contract/integrations.ts';
import { lines, shorten } from '../contract/text.ts';
import { groupActions } from '../engine/alerts/actions.ts';
import { receive } from '../engine/alerts/ingest.ts';
import { type Named, namedGroup } from '../engine/alerts/lookup.ts';
import { severityNamed } from '../engine/alerts/severity.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import type { Engine } from '../engine/kernel.ts';
import { labelsFromTags, listOf, tagsOf } from './details.ts';
import { type Receipt, receiptIn, requestIdOf } from './opsgenie-receipt.ts';
import { type Fields, fieldsOf, labelsOf, needFields, textOf } from './payload.ts';
import { defineSender, keyed, refuseFields, type SenderEndpoint } from './sender.ts';

/** The body as it is stored: with the alias and the action, which the address may have given. */
function created(given: unknown): Fields {
  const body = needFields(given);
  const priority = textOf(body.priority);
  refuseFields({
    message: !textOf(body.message)?.trim() && 'can not be empty',
    priority: priority !== undefined && !/^P[1-5]$/i.test(priority) && 'should be one of P1, P2, P3, P4, P5',
  });
  return { ...body, alias: textOf(body.alias) ?? randomUUID(), action: 'Create' };
}

export function readOpsgenie(payload: unknown): Signal {
  const body = needFields(payload);
  const { action, priority, entity, source } = body;
  const alias = textOf(body.alias);
  const tags = tagsOf(body.tags);
  const responders = listOf(body.responders).map(
    (each) => fieldsOf(each).name ?? fieldsOf(each).username ?? fieldsOf(each).id,
  );
  const link = /^https?:/.test(textOf(source) ?? '') ? textOf(source) : undefined;
  const own = labelsOf({
    priority,
    entity,
    source: link ? undefined : source,
    responders: tagsOf(responders).join(','),
  });
  const signal = {
    grouping: alias,
    exact: true,
    title: textOf(body.message) ?? '',
    message: lines(textOf(body.description)?.trim(), textOf(body.note)),
    link,
    tags,
  };
  if (action === 'Acknowledge') return { ...signal, alerts: [], acknowledges: true };
  const labels = { ...labelsFromTags(tags), ...labelsOf(body.details), ...own };
  const status = action === 'Close' ? 'resolved' : 'firing';
  return {
    ...signal,
    alerts: [{ fingerprint: alias, status, severity: severityNamed(priority), labels, annotations: {}, link }],
  };
}

function refuse({ code, message, problems }: Refusal): HttpReply {
  const errors = Object.fromEntries(problems.map((problem) => [problem.path[0], problem.message]));
  const json = { message, ...(problems.length > 0 && { errors }), took: 0, requestId: randomUUID() };
  if (code === 'forbidden') return { status: 401, json };
  return problems.length > 0 ? { status: 422, json } : { json };
}

type Handle = (request: HttpRequest, integration: Integration, engine: Engine) => Promise<HttpReply>;

function endpoint(method: 'GET' | 'POST' | 'PUT', path: string, handle: Handle): SenderEndpoint {
  return keyed({ methods: [method], path: `/v2/alerts${path}`, types: ['opsgenie'], key: credential, refuse, handle });
}

function accepted(engine: Engine, action: Receipt['action'], group: number | null | undefined): HttpReply {
  const requestId = requestIdOf({ action, group: group ?? 0, at: engine.store.clock.now() });
  return { status: 202, json: { result: 'Request will be processed', took: 0, requestId } };
}

function identified({ params: { identifier = '' }, query: { identifierType = 'id' } }: HttpRequest): Named {
  refuseFields({ identifierType: !/^(id|alias|tiny)$/i.test(String(identifierType)) && 'should be id, alias or tiny' });
  if (/alias/i.test(String(identifierType))) return { fingerprint: identifier };
  if (/tiny/i.test(String(identifierType))) return { number: /^\d{1,15}$/.test(identifier) ? Number(identifier) : 0 };
  // Apprise takes the create call's request id for the alert's id.
  const receipt = receiptIn(identifier);
  return receipt ? { number: receipt.group } : { id: identifier };
}

/** A call about an alert that is open already. */
function about(method: 'POST' | 'PUT', path: string, action: Receipt['action']): SenderEndpoint {
  return endpoint(method, `/:identifier/${path}`, async (request, integration, engine) => {
    const body = fieldsOf(await request.body());
    const named = identified(request);
    const note = textOf(body.note)?.trim();
    refuseFields({ note: action === 'AddNote' && !note && 'can not be empty' });
    const found = await namedGroup(await engine.view(), integration.name, named);
    const open = found?.open ? found : undefined;
    if (open && note) {
      await engine.change(integration.name, (change) => groupActions.note(change, [open.number], shorten(note, 3000)));
    }
    if (action !== 'Close' && action !== 'Acknowledge') return accepted(engine, action, open?.number);
    // An alias goes through even when unknown, since its create may be just ahead in the queue.
    const aliases = 'fingerprint' in named ? [named.fingerprint] : (open?.fingerprints ?? []);
    const payloads = aliases.map((alias) => ({ ...body, alias, action }));
    const [group] = payloads.length > 0 ? await receive(engine, integration, payloads) : [];
    return accepted(engine, action, group);
  });
}

const outcome = endpoint('GET', '/requests/:id', async ({ params: { id = '' } }, integration, engine) => {
  const receipt = receiptIn(id);
  if (!receipt) return { status: 404, json: { message: 'Request not found', took: 0, requestId: randomUUID() } };
  const found = await namedGroup(await engine.view(), integration.name, { number: receipt.group });
  const done = receipt.action === 'Create' ? 'Created alert' : 'Processed';
  const data = {
    success: Boolean(found),
    isSuccess: Boolean(found),
    action: receipt.action,
    status: found ? done : 'Alert does not exist',
    alertId: found?.id ?? '',
    alias: found?.fingerprints[0] ?? '',
    processedAt: iso(receipt.at),
  };
  return { json: { data, took: 0, requestId: randomUUID() } };
});

export const opsgenie = defineSender({
  type: 'opsgenie',
  read: readOpsgenie,
  rehearse: async (body) => ({ payload: created(body) }),
  path: () => '/v2/alerts',
  example: (url, key) => `curl -H 'Authorization: GenieKey ${key}' -d '{"message":"Disk full"}' ${url}`,
  endpoints: [
    endpoint('POST', '', async (request, integration, engine) => {
      const [group] = await receive(engine, integration, [created(await request.body())]);
      return accepted(engine, 'Create', group);
    }),
    about('POST', 'close', 'Close'),
    about('POST', 'acknowledge', 'Acknowledge'),
    about('POST', 'notes', 'AddNote'),
    // Alertmanager sends these after a create that has said the same.
    about('PUT', 'message', 'UpdateMessage'),
    about('PUT', 'description', 'UpdateDescription'),
    outcome,
  ],
});
