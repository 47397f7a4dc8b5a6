export const pulses = `
create table pulses (
  id text primary key,
  integration_id text not null,
  kind text not null,
  name text not null,
  service text,
  environment text,
  count integer not null,
  first_seen_at integer not null,
  last_seen_at integer,
  interval_ms integer,
  expected_at integer,
  due_at integer,
  wake_at integer,
  down_since integer,
  reason text,
  running integer not null,
  paused integer not null,
  pings integer not null,
  history text not null,
  state text not null
);
create index pulses_by_integration on pulses (integration_id);

create table pulse_pings (
  pulse_id text not null,
  slot integer not null,
  number integer not null,
  at integer not null,
  kind text not null,
  exit_code integer,
  duration_ms integer,
  body text not null,
  primary key (pulse_id, slot)
);

create table pulse_outages (
  id integer primary key,
  pulse_id text not null,
  started_at integer not null,
  resolved_at integer,
  last_seen_at integer,
  reason text not null
);
create index pulse_outages_by_pulse on pulse_outages (pulse_id, id);

create table heron_projects (id integer primary key, integration_id text not null);
`;
