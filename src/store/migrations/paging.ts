export const paging = `
create table escalations (
  group_number integer primary key,
  steps text not null,
  progress text not null,
  due_at integer,
  watches text,
  turns text
);
create index escalations_by_watch on escalations (watches) where watches is not null;
create index escalations_by_turns on escalations (turns, due_at) where turns is not null;

create table round_robins (
  key text primary key,
  position integer not null,
  person text not null
);

create table deliveries (
  id integer primary key,
  key text not null,
  group_number integer,
  destination text not null,
  person text,
  channel text,
  news text not null,
  status text not null,
  held_for text,
  attempts integer not null,
  error text,
  receipt text,
  page text not null,
  created_at integer not null,
  updated_at integer not null
);
create index deliveries_by_group on deliveries (group_number, id);
create index deliveries_held on deliveries (held_for) where held_for is not null;

create table delivery_paces (
  bundle text primary key,
  sent integer not null,
  until_at integer not null
);

create table failing_destinations (
  destination text primary key,
  failures integer not null,
  given_up integer not null,
  since integer not null,
  error text not null,
  raised_at integer
);
`;
