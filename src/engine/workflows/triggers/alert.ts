import { z } from 'zod';
import { severity, state } from '../../../contract/fields.ts';
import { groupEvents } from '../../../contract/groups.ts';
import type { Fields } from '../../../contract/json.ts';
import { among, anyOf, text, word } from '../fields.ts';
import { defineTrigger, dig } from '../kinds.ts';

const { opened, worsened, acknowledged, unacknowledged, silenced, unsilenced, resolved, unresolved, note } =
  groupEvents;
export const alertEvents = [
  opened,
  worsened,
  acknowledged,
  unacknowledged,
  silenced,
  unsilenced,
  resolved,
  unresolved,
  note,
];

/** A filter left out lets anything through, and all that are given must hold. */
export const onAlert = defineTrigger({
  name: 'tocsin.onAlert',
  about: 'An alert group opens or changes',
  hears: 'alert',
  fields: z.object({
    events: anyOf(z.enum(alertEvents.map(({ type }) => type.replace('group.', '')))).describe('opened, unless given'),
    status: anyOf(state),
    severity: anyOf(severity),
    service: anyOf(word).describe('The label `service`'),
    team: anyOf(word),
    source: anyOf(word).describe('Integrations'),
    labels: z.record(z.string(), text).default({}),
  }),
  example: {
    type: 'tocsin.alert.opened',
    data: {
      event: 'opened',
      actor: 'prometheus',
      group: {
        number: 142,
        state: 'firing',
        severity: 'critical',
        title: 'DiskFull (db-1)',
        labels: { instance: 'db-1' },
      },
    },
  },
  accepts(settings, { data }) {
    const labels = dig(data, 'group.labels') as Fields;
    return (
      among(settings.events.length > 0 ? settings.events : ['opened'], data.event) &&
      among(settings.status, dig(data, 'group.state')) &&
      among(settings.severity, dig(data, 'group.severity')) &&
      among(settings.service, labels.service) &&
      among(settings.team, dig(data, 'group.team') ?? labels.team) &&
      among(settings.source, dig(data, 'group.integration')) &&
      Object.entries(settings.labels).every(([name, value]) => labels[name] === value)
    );
  },
});
