import { z } from 'zod';
import { Refusal } from '../contract/errors.ts';
import { DEPTH_LIMIT, type HttpRequest, header } from '../contract/http.ts';
import { nestsDeeper, parseJson } from '../contract/json.ts';
import { decodeText, lines } from '../contract/text.ts';
import type { Alert, Signal } from '../engine/alerts/signal.ts';
import { httpCall } from '../engine/http-call.ts';
import type { Engine } from '../engine/kernel.ts';
import { listOf } from './details.ts';
import { onCallAddress } from './oncall-address.ts';
import { type Fields, fieldsOf, isFields, labelsOf, prettyJson, textOf, timeOf } from './payload.ts';
import { defineSender } from './sender.ts';
import { type Fetch, Sns } from './sns-envelope.ts';

const settings = {
  topics: z
    .array(
      z
        .string()
        .max(500)
        .regex(/^arn:aws[\w-]*:sns:\S+$/, 'expected the ARN of an SNS topic'),
    )
    .min(1)
    .max(100)
    .optional()
    .describe("Take messages from these topics only, and only with SNS's signature"),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

declare module '../engine/kernel.ts' {
  interface Parts {
    /** Stands in for the network, in tests. */
    fetchFromSns?: Fetch;
  }
}

const ENVELOPES: unknown[] = ['Notification', 'SubscriptionConfirmation', 'UnsubscribeConfirmation'];
const clients = new WeakMap<Engine, Sns>();

function snsFor(engine: Engine): Sns {
  const sns = clients.get(engine) ?? new Sns(engine.parts.fetchFromSns ?? httpCall);
  clients.set(engine, sns);
  return sns;
}

function objectIn(text: string): Fields | undefined {
  const value = parseJson(text);
  return isFields(value) && !nestsDeeper(value, DEPTH_LIMIT) ? value : undefined;
}

/** The message itself, which is what templates see, as in Grafana OnCall. Undefined for a confirmation. */
function unwrap(body: unknown): Fields | undefined {
  if (!isFields(body)) return { message: textOf(body) };
  if (!ENVELOPES.includes(body.Type)) return body;
  if (body.Type !== 'Notification') return undefined;
  const message = textOf(body.Message) ?? '';
  const { Subject, TopicArn, MessageId } = body;
  return { Subject, TopicArn, MessageId, ...(objectIn(message) ?? { message }) };
}

/** Checks the envelope and answers a subscription; gives the message, if it is one. */
export async function openSns(request: HttpRequest, { topics }: Settings, engine: Engine): Promise<Fields | undefined> {
  const raw = header(request, 'x-amz-sns-rawdelivery') === 'true';
  const text = raw ? decodeText(request.bytes()) : '';
  const body = raw ? (objectIn(text) ?? text) : await request.body();
  if (!body) throw new Refusal('invalid', 'The body is empty; send an SNS message or a CloudWatch alarm.');
  const envelope = isFields(body) && ENVELOPES.includes(body.Type) ? body : undefined;
  if (topics) {
    if (!envelope) throw new Refusal('unauthorized', 'This message has no signature; turn raw message delivery off.');
    if (!topics.includes(textOf(envelope.TopicArn) ?? '')) {
      throw new Refusal('forbidden', `Topic ${textOf(envelope.TopicArn)} is not among this integration's topics.`);
    }
    await snsFor(engine).checkSignature(envelope);
  }
  if (envelope?.Type === 'SubscriptionConfirmation') await snsFor(engine).confirm(envelope);
  return unwrap(body);
}

function readAlarm(alarm: Fields, name: string): Signal {
  const arn = textOf(alarm.AlarmArn);
  const key = arn ?? `${textOf(alarm.AWSAccountId)}/${textOf(alarm.Region)}/${name}`;
  const region = /^arn:aws:cloudwatch:([a-z\d-]+):/.exec(arn ?? '')?.[1];
  const link =
    region &&
    `https://console.aws.amazon.com/cloudwatch/home?region=${region}#alarmsV2:alarm/${encodeURIComponent(name.toWellFormed())}`;
  const { MetricName: metric, Namespace: namespace, Dimensions } = fieldsOf(alarm.Trigger);
  const dimensions = listOf(Dimensions).map((each) => [textOf(fieldsOf(each).name), fieldsOf(each).value]);
  const own = { alertname: name, account: alarm.AWSAccountId, region: alarm.Region, namespace, metric };
  const labels = labelsOf({ ...Object.fromEntries(dimensions), ...own });
  const annotations = labelsOf({ description: alarm.AlarmDescription, reason: alarm.NewStateReason });
  const at = timeOf(alarm.StateChangeTime);
  // Missing data is an alert of its own, so that it neither ends the alarm nor hides one that follows it.
  const inAlarm: Alert = { fingerprint: key, status: 'firing', labels, annotations, link };
  const noData: Alert = { ...inAlarm, fingerprint: `${key} no data`, severity: 'info' };
  const state = alarm.NewStateValue;
  const alarmed: Alert = state === 'OK' ? { ...inAlarm, status: 'resolved', endsAt: at } : { ...inAlarm, startsAt: at };
  return {
    grouping: key,
    title: name,
    message: lines(annotations.description, annotations.reason),
    link,
    alerts: state === 'INSUFFICIENT_DATA' ? [noData] : [alarmed, { ...noData, status: 'resolved' }],
    restates: true,
  };
}

export function readSns(payload: unknown): Signal {
  const body = unwrap(payload);
  if (!body) return { title: '', message: '', alerts: [] };
  const name = textOf(body.AlarmName);
  if (name) return readAlarm(body, name);
  const text = textOf(body.message);
  return {
    // SNS's retries keep their id, and so do not page twice.
    grouping: textOf(body.MessageId),
    title: textOf(body.Subject) ?? textOf(body['detail-type']) ?? text?.trim().split('\n', 1)[0] ?? '',
    message: text ?? prettyJson(body),
    alerts: [
      { status: 'firing', labels: labelsOf({ topic: body.TopicArn, severity: body.severity }), annotations: {} },
    ],
  };
}

export const amazonSns = defineSender<Settings>({
  type: 'amazon_sns',
  settings,
  read: readSns,
  rehearse: async (body) => ({ payload: unwrap(body) ?? body }),
  ...onCallAddress<Settings>('amazon_sns', { AlarmName: 'DiskFull', NewStateValue: 'ALARM' }, { open: openSns }),
});
