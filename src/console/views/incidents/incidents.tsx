import { type ReactNode, useEffect, useMemo } from 'react';
import type { Incident, IncidentDetail } from '../../../contract/incidents/index.ts';
import { INCIDENT_SUBJECT, incidentName, incidentNumberIn } from '../../../contract/incidents/words.ts';
import { counted } from '../../../contract/text.ts';
import { useHeaderItem, useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { type Live, useLive } from '../../shell/live.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { joined, type Line, muted, toned } from '../../text/line.ts';
import { type Column, useCursor } from '../../widgets/list.tsx';
import { Pane, Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';
import { runKeys } from '../actions/run-screen.tsx';
import { filterKeys, Listing, useRowFilter, widest } from '../row-filter.tsx';
import { SplitPane } from '../split-pane.tsx';
import { declare } from './declare.ts';
import { incidentKeys, postmortemKeys, useIncidentKeys } from './incident-keys.tsx';
import { entryLines, factLines, headline, impactOf, lasted, leadLine, severityLine, statusLine } from './wording.ts';

const keys = defineKeys('incidents', 'Incidents', {
  open: { keys: ['enter'], label: 'open', help: 'Show its whole timeline', footer: 1 },
  declare: { keys: ['I'], label: 'declare', help: 'Declare an incident', needs: 'receiver', footer: 8 },
});

function useIncident(number: number): Live<IncidentDetail> {
  return useLive(
    'incidents.show',
    { number },
    { on: ({ subject }) => subject === INCIDENT_SUBJECT + number, every: 30_000 },
  );
}

const standing = (incident: Incident, now: number): Line =>
  joined([severityLine(incident), statusLine(incident), muted(lasted(incident, now))]);

function IncidentScreen({ number }: { number: number }): ReactNode {
  const now = useNow();
  const live = useIncident(number);
  const incident = live.data;
  useIncidentKeys(incident);
  if (!incident) return <Waiting on={live} />;
  const lines = (width: number): Line[] => [
    ...factLines(incident, width, { groups: 50, summary: 200 }),
    '',
    ...entryLines(incident.timeline, width, now),
  ];
  const aside = live.error ? toned('critical', live.error) : standing(incident, now);
  return <TextScreen tail title={headline(incident)} aside={aside} lines={lines} />;
}

function IncidentPane({ incident, now }: { incident: Incident; now: number }): ReactNode {
  const { data } = useIncident(incident.number);
  const about = { title: headline(incident), aside: standing(incident, now) };
  if (!data) return <Pane {...about} />;
  return (
    <SplitPane
      {...about}
      left={(width) => factLines(data, width, { groups: 4, summary: 6 })}
      right={(width, height) => entryLines(data.timeline.slice(-height), width, now).slice(-height)}
    />
  );
}

function Incidents({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const now = useNow();
  const live = useLive('incidents.list', { status: 'all', limit: 500 }, { on: ['incident.'] });
  // `:incidents 4` opens that one; other words filter.
  const asked = useMemo(() => ({ number: incidentNumberIn(subject?.text ?? '') }), [subject]);
  useEffect(() => {
    if (asked.number) shell.open(<IncidentScreen number={asked.number} />);
  }, [shell, asked]);
  const filter = useRowFilter(asked.number ? undefined : subject);
  const rows = filter.apply(live.data, (row) => [
    ...[incidentName(row.number), row.severity, row.status, row.title, row.lead],
    ...[impactOf(row), row.teams],
  ]);
  const cursor = useCursor(rows, ({ number }) => String(number));
  const incident = cursor.selected;
  useKeys(keys, {
    open: incident && (() => shell.open(<IncidentScreen number={incident.number} />)),
    declare: () => declare(shell),
  });
  useIncidentKeys(incident);
  if (!live.data) return <Waiting on={live} />;

  const columns: Column<Incident>[] = [
    {
      title: '',
      width: widest(rows, (row) => incidentName(row.number), 5, 10),
      cell: (row) => incidentName(row.number),
    },
    { title: 'SEV', width: 3, cell: severityLine },
    { title: 'STATUS', width: widest(rows, ({ status }) => status, 8, 13), cell: statusLine },
    { title: 'TITLE', cell: ({ title, ended_at }) => (ended_at ? muted(title) : title) },
    { title: 'IMPACT', width: widest(rows, impactOf, 6, 24), from: 100, cell: (row) => muted(impactOf(row)) },
    { title: 'LEAD', width: widest(rows, ({ lead }) => lead ?? '', 6, 14), from: 64, cell: leadLine },
    { title: 'LASTED', width: 7, from: 76, cell: (row) => muted(lasted(row, now)) },
  ];
  const key = shell.keymap.keyOf(keys, 'declare');
  const empty = ['No incidents.', muted(`${key} declares one, here or on an alert group`)];
  const detail = incident && <IncidentPane incident={incident} now={now} />;
  return <Listing {...{ cursor, columns, filter, empty, detail }} error={live.error} />;
}

/** The worst open incident, under every view. */
export function IncidentsItem(): null {
  const changes = ['incident.created', 'incident.status', 'incident.updated', 'incident.deleted'];
  const open = useLive('incidents.list', {}, { on: changes }).data ?? [];
  const [worst] = open;
  const what = worst && (open.length > 1 ? counted(open.length, 'incident') : incidentName(worst.number));
  useHeaderItem('incidents', worst && { line: [severityLine(worst), ` ${what}`], short: severityLine(worst) });
  return null;
}

export const incidentsView: View = {
  name: 'incidents',
  title: 'Incidents',
  about: 'Declared incidents, their people and timelines',
  tab: 6,
  aliases: ['incident', 'inc'],
  keys: [keys, incidentKeys, postmortemKeys, runKeys, filterKeys],
  component: Incidents,
};
