import { z } from 'zod';
import { DAY, iso, SECOND, WEEK } from '../../contract/duration.ts';
import type { LayerConfig } from '../../contract/schedules/config.ts';
import { WEEKDAYS } from '../../contract/schedules/time.ts';
import { overrideOf, written } from '../coverage.ts';
import { cleanName, type Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { clockOf, lengthOf, windowOf } from '../words.ts';
import { entry, type Layer, layerSchedule, type PagerDuty, pathOf } from './api.ts';

const OVERRIDES_AHEAD = 2 * 365 * DAY;

/** Restrictions with the same hours share a window: `mon-fri 09:00-17:00`. */
function windowsOf(restrictions: Layer['restrictions']): string[] | undefined {
  const short = new Map<string, { days: number[]; opens: number; length: number }>();
  const long: string[] = [];
  for (const { type, start_time_of_day, duration_seconds, start_day_of_week } of restrictions) {
    const [opens, length] = [Date.parse(`1970-01-01T${start_time_of_day}Z`) % DAY, duration_seconds * SECOND];
    const day = type.startsWith('weekly') ? ((start_day_of_week ?? 1) + 6) % 7 : undefined;
    if (length >= (day === undefined ? DAY : WEEK)) return undefined;
    if (day !== undefined && length > DAY) {
      const closes = WEEKDAYS[(day + Math.floor((opens + length) / DAY)) % 7];
      long.push(`${WEEKDAYS[day]} ${clockOf(opens)}-${closes} ${clockOf(opens + length)}`);
      continue;
    }
    const alike = short.get(`${opens} ${length}`) ?? { days: [], opens, length };
    alike.days.push(...(day === undefined ? WEEKDAYS.keys() : [day]));
    short.set(`${opens} ${length}`, alike);
  }
  const windows = [...[...short.values()].map(({ days, opens, length }) => windowOf(days, opens, length)), ...long];
  return windows.length > 0 ? windows : undefined;
}

/** What PagerDuty does not document, so the proof settles it. */
interface Reading {
  /** A turn wholly outside the restrictions uses up nobody. */
  skips?: boolean;
  /** Turns that are not whole days keep their length when the clock changes. */
  elapsed?: boolean;
}
const READINGS: Reading[] = [{}, { elapsed: true }, { skips: true }, { skips: true, elapsed: true }];

function layerOf(layer: Layer, rotate: LayerConfig['rotate'], scheduleZone: string, reading: Reading): LayerConfig {
  const turn = layer.rotation_turn_length_seconds * SECOND;
  const only = windowsOf(layer.restrictions);
  const timezone = reading.elapsed && !only && turn % DAY ? 'UTC' : undefined;
  const zone = timezone ?? scheduleZone;
  return {
    name: layer.name ? cleanName(layer.name, 'layer') : undefined,
    rotate,
    every: lengthOf(turn),
    start: written(layer.rotation_virtual_start, zone),
    from: layer.start === layer.rotation_virtual_start ? undefined : written(layer.start, zone),
    until: layer.end ? written(layer.end, zone) : undefined,
    only,
    left_out: only && !reading.skips ? 'count' : undefined,
    timezone,
  };
}

export async function convertLayerSchedule(
  api: PagerDuty,
  draft: Draft,
  listed: { id: string; time_zone?: string | null },
  subject: Subject,
): Promise<void> {
  const { range } = draft;
  const [path, since] = [pathOf('schedules', listed.id), iso(range.start)];
  // Restrictions come in the zone of the request, with nothing to say so.
  const ask = (time_zone: string): Promise<z.infer<typeof layerSchedule>> =>
    api.one(path, 'schedule', layerSchedule, { time_zone, since, until: iso(range.end) });
  const zone = listed.time_zone ?? (await ask('UTC')).time_zone ?? 'UTC';
  const schedule = await ask(zone);
  const overrides = await api.one(`${path}/overrides`, 'overrides', z.array(entry), {
    since,
    until: iso(range.start + OVERRIDES_AHEAD),
    overflow: true,
  });

  // PagerDuty lists the layer that wins first, and keeps the ones that were replaced.
  const layers = schedule.schedule_layers.toReversed().flatMap((layer) => {
    if (layer.end && layer.end <= Math.max(range.start, layer.start)) {
      draft.skip(subject, `layer "${layer.name}": it ended on ${iso(layer.end).slice(0, 10)}`);
      return [];
    }
    const rotate = layer.users.map(({ user }) => draft.paged(user.id, subject) ?? []);
    return rotate.length > 0 ? [{ layer, rotate }] : [];
  });
  const covers = overrides.flatMap(({ start, end, user }) => {
    const name = end > start && draft.paged(user.id, subject);
    return name ? [overrideOf({ start, end, users: [name] }, zone)] : [];
  });
  const [first, ...readings] = READINGS.map((reading) => ({
    name: subject.name,
    timezone: zone,
    layers: layers.map(({ layer, rotate }) => layerOf(layer, rotate, zone, reading)),
    overrides: covers.length > 0 ? covers : undefined,
  }));

  const { rendered_schedule_entries: entries = [], rendered_coverage_percentage } = schedule.final_schedule ?? {};
  const rendered = entries.length > 0 || typeof rendered_coverage_percentage === 'number';
  const shifts = entries.map(({ start, end, user }) => {
    return { start, end, user: draft.use('users', user.id) ?? user.summary ?? user.id };
  });
  draft.add(
    subject,
    { description: schedule.description || undefined, team: draft.use('teams', schedule.teams[0]?.id), ...first },
    { rendering: { range, shifts: rendered ? shifts : undefined, readings } },
  );
}
