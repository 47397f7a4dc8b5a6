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
`;
