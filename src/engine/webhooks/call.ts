import { SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { shorten } from '../../contract/text.ts';
import { isPaging, type Webhook, webhookEvents } from '../../contract/webhooks.ts';
import { printsTrue } from '../config/code.ts';
import { httpCall } from '../http-call.ts';
import type { Attempt, Change, Conclusion, Engine, Errand } from '../kernel.ts';
import { eventFor, type Occasion } from './event.ts';
import { rendered, requestOf } from './request.ts';
import type { Logged } from './responses.ts';

const ATTEMPTS = 4;
const APART = 10 * SECOND;
const PATIENCE = 10 * SECOND;
const MOST_KEPT = 50_000;

/** Replay runs jobs on an engine that never started, and must not reach a real service. */
export const started = new WeakSet<Engine>();

type Result = { status: number; content: string } | { skipped: string } | { error: string; passing?: boolean };

/** The password and the query may be secrets. */
function shownUrl(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

/** An answer may repeat the request's credentials, and PostgreSQL stores no NUL. */
function shownAnswer(bytes: Buffer, { password, authorization }: Webhook, sent?: string): string {
  const secrets = [sent, password, authorization].flatMap((secret) => secret || []);
  return secrets.reduce((text, secret) => text.replaceAll(secret, '(secret)'), bytes.toString().replaceAll('\0', ''));
}

async function conclude(change: Change, occasion: Occasion, name: string, log: Logged, result: Result): Promise<void> {
  const { group } = occasion;
  if (!(await change.db.selectFrom('groups').select('number').where('number', '=', group).executeTakeFirst())) return;
  const row = { webhook_id: occasion.webhook, group_number: group, at: change.now, request: JSON.stringify(log) };
  const content = 'error' in result ? result.error : null;
  const answer = 'status' in result ? result : { status: null, content };
  await change.put('webhook_responses', [{ id: change.count('webhook_response'), ...row, ...answer }]);
  const about = { webhook: name, paging: isPaging(occasion.event.type) };
  if ('status' in result) change.emit(webhookEvents.answered, { ...about, status: result.status }, { group });
  else if ('error' in result) change.emit(webhookEvents.failed, { ...about, error: result.error }, { group });
  else change.emit(webhookEvents.skipped, { ...about, why: result.skipped }, { group });
}

async function run(occasion: Occasion, { engine, number, signal }: Attempt): Promise<Conclusion> {
  const view = await engine.view();
  const webhook = view.config.resources.find(({ id }) => id === occasion.webhook)?.value as Webhook | undefined;
  const group = await view.db.selectFrom('groups').selectAll().where('number', '=', occasion.group).executeTakeFirst();
  if (!webhook || !group || !started.has(engine)) return async () => {};
  const event = await eventFor(view, occasion, group);
  const log: Logged = {
    url: '',
    condition: null,
    headers: [],
    data: null,
    event: shorten(JSON.stringify(event), MOST_KEPT),
  };

  const attempt = async (): Promise<Result> => {
    if (webhook.enabled === false) return { skipped: 'it is disabled' };
    if (webhook.when) log.condition = shorten(rendered(webhook, 'when', event, view.now), 500);
    if (log.condition !== null && !printsTrue(log.condition)) return { skipped: 'its condition does not hold' };
    const request = requestOf(webhook, event, view.now);
    const data = request.body === undefined ? null : shorten(request.body, MOST_KEPT);
    Object.assign(log, { url: shownUrl(request.url), headers: Object.keys(request.headers), data });
    return httpCall({ ...request, signal, timeout: PATIENCE, limit: MOST_KEPT }).then(
      ({ status, bytes }) => ({ status, content: shownAnswer(bytes, webhook, request.headers.authorization) }),
      (error) => ({ error: messageOf(error), passing: true }),
    );
  };

  const result = await attempt().catch((error): Result => ({ error: shorten(messageOf(error), 500) }));
  return async (change, held) => {
    // As in OnCall, only the want of an answer is tried again: any status is the peer's last word.
    if (held && 'passing' in result && number < ATTEMPTS) return { retryAt: change.now + APART };
    return conclude(change, occasion, webhook.name, log, result);
  };
}

export const webhookCall: Errand<Occasion> = { kind: 'webhook.call', run };
