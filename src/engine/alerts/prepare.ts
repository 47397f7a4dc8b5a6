import { messageOf } from '../../contract/errors.ts';
import type { Integration, Templates } from '../../contract/integrations.ts';
import { plainLine, shorten } from '../../contract/text.ts';
import type { Labels, Severity } from '../../contract/words.ts';
import { owningTeam } from '../catalog/entries.ts';
import { compiled, printsTrue } from '../config/code.ts';
import type { Config } from '../config/config.ts';
import { keyOf, newId } from '../ids.ts';
import { aimedRouting, chooseRoute, type Routed, type Routing } from './routing.ts';
import { signalForRules } from './rule-signal.ts';
import { severityFromLabels, severityNamed } from './severity.ts';
import type { Alert, Arrival } from './signal.ts';
import type { Suspensions } from './suspensions.ts';

const LONGEST = { title: 500, message: 10_000, link: 4096 };

export interface PreparedAlert extends Alert {
  fingerprint: string;
  severity: Severity;
}

export interface Display {
  title: string;
  message: string;
  link: string | null;
  image: string | null;
}

export function webLink(link: string | undefined): string | null {
  return link && link.length <= LONGEST.link && /^https?:\/\/\S+$/i.test(link) ? link : null;
}

export function sharedLabels(alerts: readonly Pick<Alert, 'labels'>[]): Labels {
  const first = alerts[0]?.labels ?? {};
  const names = Object.keys(first);
  const shared = names.filter((name) => alerts.every(({ labels }) => labels[name] === first[name]));
  return shared.length === names.length ? first : Object.fromEntries(shared.map((name) => [name, first[name] ?? '']));
}

/** A signal after its integration's templates and routes have had their say. It never throws, and stores nothing. */
export class Prepared {
  readonly labels: Labels;
  readonly team: string | null;
  readonly grouping: string;
  readonly alerts: PreparedAlert[];
  readonly routing: Routing;
  readonly acknowledges: boolean;
  /** A bare acknowledgment names its alert, since a grouping template cannot tell the group from so little. */
  readonly acknowledgedAlert: string | undefined;
  /** A template chose the group, so a recovery need not carry the sender's id for the alert it ends. */
  readonly regrouped: boolean;
  /** Each template or route that failed; the default stood in for it. */
  readonly errors: string[] = [];
  private ruleSignal: object | undefined;

  constructor(
    readonly arrival: Arrival,
    readonly integration: Integration,
    private readonly now: number,
    private readonly around: { config?: Config; suspensions?: Suspensions } = {},
  ) {
    const { signal } = arrival;
    this.labels = signal.labels ?? sharedLabels(signal.alerts);
    this.team = signal.team ?? integration.team ?? (around.config ? owningTeam(around.config, this.labels) : null);
    if (signal.problem) this.errors.push(signal.problem);
    const templated = this.render('grouping_id');
    this.regrouped = templated !== undefined;
    this.grouping = keyOf(templated ?? (signal.grouping || newId()));
    this.acknowledges = Boolean(signal.acknowledges) || printsTrue(this.render('acknowledge') ?? '');
    const bare = signal.acknowledges && signal.alerts.length === 0;
    this.acknowledgedAlert = bare && signal.grouping ? keyOf(signal.grouping) : undefined;

    const [status, severity] = [this.templatedStatus(), this.templatedSeverity()];
    this.alerts = signal.alerts.map((alert) => ({
      ...alert,
      fingerprint: alert.fingerprint ? keyOf(alert.fingerprint) : this.grouping,
      status: status ?? alert.status,
      severity:
        severity ?? alert.severity ?? severityFromLabels(alert.labels) ?? integration.default_severity ?? 'warning',
    }));

    this.routing = aimedRouting(signal) ?? chooseRoute(integration, this.routed(), (error) => this.errors.push(error));
  }

  /** Rendered only when a group needs it, since most signals are repeats. */
  display(number: number): Display {
    const { signal } = this.arrival;
    const link = webLink(this.render('link') ?? signal.link);
    const more = { source_link: link, grafana_oncall_alert_group_id: number, grafana_oncall_incident_id: number };
    const title = plainLine(shorten(this.render('title', more) ?? signal.title, 2 * LONGEST.title));
    return {
      title: shorten(title || `Alert from ${this.integration.name}`, LONGEST.title),
      message: shorten(this.render('message', more) ?? signal.message, LONGEST.message),
      link,
      image: webLink(this.render('image', more) ?? signal.image),
    };
  }

  /** `signal`, as CEL routes see it. */
  forRules(): object {
    this.ruleSignal ??= signalForRules(this.arrival.signal, this);
    return this.ruleSignal;
  }

  private routed(): Routed {
    return {
      payload: this.arrival.payload,
      labels: this.labels,
      labelSets: this.labelSets(),
      now: this.now,
      signal: () => this.forRules(),
      guard: (what, source, work) => this.guard(what, source, work),
    };
  }

  private guard<Result>(what: string, source: string, work: () => Result): Result {
    const { suspensions } = this.around;
    const size = (): number => JSON.stringify(this.arrival.payload).length;
    return suspensions
      ? suspensions.run({ integration: this.integration.name, what, source, size }, this.now, work)
      : work();
  }

  private get templates(): Templates | undefined {
    return this.arrival.signal.verbatim ? undefined : this.integration.templates;
  }

  /** A matcher on `severity` holds for the sender's own word and for ours. */
  private labelSets(): Labels[] {
    if (!this.integration.routes) return [];
    const firing = this.alerts.filter(({ status }) => status === 'firing');
    return (firing.length > 0 ? firing : this.alerts).flatMap(({ labels, severity }) => {
      if (labels.severity === severity) return [labels];
      return labels.severity === undefined ? [{ ...labels, severity }] : [labels, { ...labels, severity }];
    });
  }

  private templatedStatus(): Alert['status'] | undefined {
    const errors = this.errors.length;
    const printed = this.render('resolve');
    if (this.templates?.resolve === undefined || this.errors.length > errors) return undefined;
    if (printsTrue(printed ?? '')) return 'resolved';
    // "Not resolved" is about the signal as a whole: single alerts within a firing batch still recover.
    return this.arrival.signal.alerts.some(({ status }) => status === 'firing') ? undefined : 'firing';
  }

  private templatedSeverity(): Severity | undefined {
    const printed = this.render('severity');
    const severity = severityNamed(printed);
    if (printed !== undefined && !severity) {
      this.errors.push(`the severity template gave "${shorten(printed, 40)}", not info, warning or critical`);
    }
    return severity;
  }

  /** Undefined when there is no such template, or it printed nothing, or it failed. */
  private render(name: keyof Templates, more?: object): string | undefined {
    const source = this.templates?.[name];
    if (source === undefined) return undefined;
    const variables = {
      payload: this.arrival.payload,
      labels: this.labels,
      integration_name: this.integration.name,
      ...more,
    };
    try {
      const printed = this.guard(`the ${name} template`, source, () =>
        compiled.jinja(source).render(variables, { now: this.now }).trim(),
      );
      return printed === '' || printed === 'None' ? undefined : printed;
    } catch (error) {
      this.errors.push(`the ${name} template failed: ${messageOf(error)}`);
      return undefined;
    }
  }
}
