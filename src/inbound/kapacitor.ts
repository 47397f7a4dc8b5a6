import { listOf } from './details.ts';
import { onCallAddress } from './oncall-address.ts';
import { fieldsOf, labelsOf, needFields, prettyJson, textOf } from './payload.ts';
import { defineSender } from './sender.ts';

export const kapacitor = defineSender({
  type: 'kapacitor',
  read(payload) {
    const body = needFields(payload);
    const id = textOf(body.id);
    const level = textOf(body.level);
    const { tags } = fieldsOf(listOf(fieldsOf(body.data).series)[0]);
    const status = level?.toUpperCase().startsWith('OK') ? 'resolved' : 'firing';
    return {
      grouping: id,
      title: id ?? '',
      message: textOf(body.message) ?? prettyJson(body),
      alerts: [{ fingerprint: id, status, labels: labelsOf({ ...fieldsOf(tags), level }), annotations: {} }],
    };
  },
  ...onCallAddress('kapacitor', { id: 'disk:host=db-1', level: 'CRITICAL' }),
});
