export const core = `
create table head (id integer primary key, counters text not null);
insert into head values (1, '{}');

create table events (
  id integer primary key,
  at integer not null,
  type text not null,
  group_number integer,
  subject text,
  actor text not null,
  text text not null,
  data text not null
);
create index events_by_group on events (group_number, id) where group_number is not null;
create index events_by_subject on events (subject, id) where subject is not null;

create table jobs (
  id integer primary key,
  kind text not null,
  key text,
  tag text,
  pool text not null,
  lane text,
  due_at integer not null,
  ready_at integer,
  lease text,
  attempts integer not null,
  data text not null
);
create index jobs_by_time on jobs (pool, ready_at, id);
create unique index jobs_by_key on jobs (key) where key is not null;
create index jobs_by_tag on jobs (tag) where tag is not null;
create index jobs_by_lane on jobs (lane, id) where lane is not null;

create table outages (to_at integer primary key, from_at integer not null);
create table keys (name text primary key, value text not null);

create table resources (
  id text not null,
  from_version integer not null,
  to_version integer,
  kind text not null,
  name text not null,
  position integer not null,
  value text not null,
  primary key (id, from_version)
);

create table tokens (
  id text primary key,
  hash text not null unique,
  user_id text not null,
  label text,
  created_at integer not null
);
create table consoles (id text primary key, user_name text not null, seen_at integer not null);
create table activity (user_name text primary key, used_at integer not null);

create table groups (
  number integer primary key,
  id text not null unique,
  integration text not null,
  route text not null,
  grouping_id text not null,
  chain text,
  team text,
  state text not null,
  severity text not null,
  urgency integer not null,
  title text not null,
  message text not null,
  link text,
  image text,
  labels text not null,
  alerts_count integer not null,
  firing_info integer not null,
  firing_warning integer not null,
  firing_critical integer not null,
  created_at integer not null,
  last_alert_at integer not null,
  acknowledged_at integer,
  acknowledged_by text,
  silenced_at integer,
  silenced_by text,
  silenced_until integer,
  wake_on_new integer not null,
  muted_by text,
  held_by text,
  held_until integer,
  resolved_at integer,
  resolved_by text,
  attached_to integer,
  template_error text,
  paged text not null
);
create unique index groups_open on groups (integration, grouping_id, route) where resolved_at is null;
create index groups_by_urgency on groups (urgency, number desc);
create index groups_attached on groups (attached_to) where attached_to is not null;

create table alerts (
  id integer primary key,
  group_number integer not null,
  integration text not null,
  fingerprint text not null,
  live integer not null,
  status text not null,
  severity text not null,
  labels text not null,
  annotations text not null,
  link text,
  count integer not null,
  starts_at integer,
  ends_at integer,
  first_seen_at integer not null,
  last_seen_at integer not null
);
create index alerts_by_group on alerts (group_number);
create index alerts_live on alerts (integration, fingerprint) where live = 1;

create table signals (
  id integer primary key,
  at integer not null,
  integration text not null,
  format text not null,
  group_number integer,
  config integer not null,
  payload text not null
);
create index signals_by_group on signals (group_number, id);

create table integration_arrivals (integration text primary key, at integer not null);
create table integration_errors (integration text primary key, at integer not null, text text not null);
`;
