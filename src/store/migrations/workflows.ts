export const workflows = `
create table secrets (
  name text primary key,
  keys text not null,
  sealed text not null,
  updated_at integer not null,
  updated_by text not null
);

create table loop_marks (key text primary key, value text not null, at integer not null);
create index loop_marks_by_age on loop_marks (at);

create table canvases (
  id text primary key,
  name text not null unique,
  live text,
  draft text,
  versions integer not null,
  paused text
);

create table canvas_versions (
  id text primary key,
  canvas text not null,
  number integer not null,
  document text not null,
  created_at integer not null,
  created_by text not null,
  published_at integer
);
create index canvas_versions_by_canvas on canvas_versions (canvas, number);

create table canvas_hooks (
  owner text not null,
  node text not null,
  token text not null unique,
  sealed text not null,
  primary key (owner, node)
);

create table canvas_memory (
  id integer primary key,
  canvas text not null,
  namespace text not null,
  fields text not null
);
create index canvas_memory_by_namespace on canvas_memory (canvas, namespace, id);

create table canvas_deliveries (key text primary key, at integer not null);
create index canvas_deliveries_by_age on canvas_deliveries (at);

create table runs (
  number integer primary key,
  canvas text not null,
  version text not null,
  title text not null,
  state text not null,
  asking integer not null,
  after_error integer not null,
  group_number integer,
  incident integer,
  dead_end text,
  size integer not null,
  started_at integer not null,
  started_by text not null,
  finished_at integer
);
create index runs_by_canvas on runs (canvas, number);
create index runs_by_state on runs (state, number);
create index runs_asking on runs (asking, number);
create index runs_by_end on runs (finished_at);
create index runs_by_group on runs (group_number) where group_number is not null;
create index runs_by_incident on runs (incident) where incident is not null;

create table run_items (
  id integer primary key,
  run integer not null,
  node text not null,
  state text not null,
  queue text,
  inputs text not null,
  outputs text not null,
  settings text,
  memo text,
  note text,
  error text,
  wake_at integer,
  created_at integer not null,
  started_at integer,
  finished_at integer
);
create index run_items_by_run on run_items (run, id);
create index run_items_by_queue on run_items (queue, state, id) where queue is not null;

create table run_queues (name text primary key, held integer not null, queued integer not null);
`;
