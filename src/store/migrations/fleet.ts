export const fleet = `
create table fleet_workers (
  integration text not null,
  key text not null,
  seen_at integer not null,
  data text not null,
  primary key (integration, key)
);

create table fleet_dumps (
  integration text not null,
  key text not null,
  at integer not null,
  text text not null,
  primary key (integration, key)
);

create table fleet_queues (
  integration text not null,
  name text not null,
  seen_at integer not null,
  data text not null,
  primary key (integration, name)
);

create table fleet_series (
  series text primary key,
  integration text not null,
  queue text not null,
  job text,
  created_at integer not null,
  seen_at integer not null,
  runs text not null
);
create index fleet_series_by_queue on fleet_series (integration, queue);

create table fleet_errors (series text primary key, data text not null);

create table fleet_minutes (
  series text not null,
  at integer not null,
  integration text not null,
  data text not null,
  primary key (series, at)
);
create index fleet_minutes_by_time on fleet_minutes (integration, at);

create table fleet_baselines (
  series text primary key,
  integration text not null,
  next_at integer not null,
  limits text not null,
  data text
);
create index fleet_baselines_by_time on fleet_baselines (integration, next_at);

create table fleet_points (series text not null, at integer not null, data text not null, primary key (series, at));

create table fleet_alerts (
  series text not null,
  condition text not null,
  integration text not null,
  data text not null,
  primary key (series, condition)
);

create table fleet_lineage (
  integration text not null,
  run text not null,
  at integer not null,
  parent text,
  chain text,
  primary key (integration, run)
);
create index fleet_lineage_by_time on fleet_lineage (integration, at);

create table fleet_seen (id integer primary key, at integer not null, token text not null, marks text not null);
`;
