import { z } from 'zod';
import { Refusal } from '../contract/errors.ts';
import { positiveDuration } from '../contract/fields.ts';
import { credential } from '../contract/http.ts';
import type { Signal } from '../engine/alerts/signal.ts';
import {
  ALL_LABELS,
  groupLabelsOf,
  messageFor,
  PROMETHEUS,
  type Prometheus,
  type PrometheusSettings,
  RESOLVE_TIMEOUT,
} from '../engine/expiry/message.ts';
import { readAlertmanager, titleOf } from './alertmanager.ts';
import { fingerprintOf } from './fingerprint.ts';
import { fieldsOf } from './payload.ts';
import { readPosts } from './prometheus-posts.ts';
import { defineSender, keyed } from './sender.ts';

/** For a sample in the API's own form: the group of its first alert, as if it arrived now. */
function messageOfSample(body: unknown[], integration: Prometheus, now: number): object {
  const { posts, fault } = readPosts(body);
  const keys = posts.map(({ labels }) => fingerprintOf(groupLabelsOf(labels, integration)));
  const first = posts.filter((_, index) => keys[index] === keys[0]);
  if (first.length === 0) throw fault ?? new Refusal('invalid', 'The list holds no alert.');
  return messageFor(
    integration,
    first.map((post) => ({ ...post, status: post.endsAt !== undefined && post.endsAt <= now ? 'resolved' : 'firing' })),
  );
}

function read(message: unknown, integration: Prometheus): Signal {
  const signal = readAlertmanager(message);
  const labels = signal.alerts[0]?.labels ?? {};
  // From the config and not from the message, so that replay can try another `group_by`.
  const groupLabels = groupLabelsOf(labels, integration);
  const expired = fieldsOf(message).expired === true;
  return {
    ...signal,
    grouping: fingerprintOf(groupLabels),
    title: titleOf(groupLabels, labels.alertname) || titleOf(labels),
    partial: true,
    lapsed: expired ? `${integration.name} stopped repeating its alerts, and they expired` : undefined,
    verbatim: expired,
  };
}

/** Stands in for Alertmanager. Its routes are in daemon/alertmanager, since users' tokens open them too. */
export const prometheus = defineSender<PrometheusSettings>({
  type: PROMETHEUS,
  settings: {
    group_by: z
      .array(z.string().min(1).max(256))
      .max(50)
      .optional()
      .describe(
        `Alerts that agree on these labels share a group; [alertname] unless set, and ["${ALL_LABELS}"] for all`,
      ),
    resolve_timeout: positiveDuration
      .optional()
      .describe(`How long an alert that names no end lasts without a repeat; ${RESOLVE_TIMEOUT} unless set`),
  },
  check({ group_by = [], resolve_after_quiet }, { refuse }) {
    if (group_by.includes(ALL_LABELS) && group_by.length > 1) {
      refuse(['group_by'], `"${ALL_LABELS}" means all labels, so it stands alone`);
    }
    if (resolve_after_quiet) {
      refuse(['resolve_after_quiet'], 'these alerts expire by themselves; set resolve_timeout instead');
    }
  },
  read,
  rehearse: async (body, { view, integration }) => ({
    payload: Array.isArray(body) ? messageOfSample(body, integration, view.now) : body,
  }),
  path: () => '/api/v2/alerts',
  example: (url, key) =>
    `curl -H 'Authorization: Bearer ${key}' -d '[{"labels":{"alertname":"DiskFull","severity":"critical"}}]' ${url}`,
  endpoints: [
    // Prometheus only logs a refusal, so this one is kept where `tocsin integrations list` shows it.
    keyed({
      methods: ['POST'],
      path: '/api/v1/alerts',
      types: [PROMETHEUS],
      key: credential,
      async handle() {
        throw new Refusal('invalid', "Alertmanager's API v1 is not served; set `api_version: v2` in the sender.");
      },
    }),
  ],
});
