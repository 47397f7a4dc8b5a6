export const incidents = `
create table incidents (
  number integer primary key,
  status text not null,
  severity text not null,
  ended_at integer,
  document text not null
);
create index incidents_by_status on incidents (status, number);

create table incident_groups (
  incident integer not null,
  group_number integer not null,
  role text not null,
  title text not null,
  opened_at integer not null,
  primary key (incident, group_number)
) without rowid;
create index incident_groups_by_group on incident_groups (group_number);

create table actions (
  slug text primary key,
  definition text not null,
  sealed text not null,
  stopped text,
  updated_at integer not null,
  updated_by text not null
);

create table action_runs (
  number integer primary key,
  slug text not null,
  name text not null,
  event text not null,
  state text not null,
  group_number integer,
  incident integer,
  started_by text not null,
  approved_by text,
  parameters text not null,
  data text not null,
  revision text,
  created_at integer not null,
  started_at integer,
  ended_at integer,
  exit_code integer,
  error text,
  commit_id text
);
create index action_runs_by_slug on action_runs (slug, number);
create index action_runs_by_group on action_runs (group_number) where group_number is not null;
create index action_runs_by_incident on action_runs (incident) where incident is not null;
create index action_runs_open on action_runs (slug) where ended_at is null;

create table action_output (
  run integer not null,
  position integer not null,
  stream text not null,
  chunk text not null,
  primary key (run, position)
);
`;
