export const schedules = `
create table overrides (
  id integer primary key,
  schedule_id text not null,
  users text not null,
  start_at integer not null,
  end_at integer not null,
  note text,
  created_by text not null,
  created_at integer not null,
  removed_at integer
);

create table swaps (
  id integer primary key,
  schedule_id text not null,
  giver text not null,
  taker text,
  start_at integer not null,
  end_at integer not null,
  note text,
  created_at integer not null,
  updated_at integer not null,
  taken_at integer,
  removed_at integer
);

create table calendar_copies (
  id integer primary key,
  schedule_id text not null,
  slot text not null,
  fetched_at integer not null,
  digest text not null,
  body text not null
);
create index calendar_copies_by_calendar on calendar_copies (schedule_id, slot, id);

create table calendar_checks (
  schedule_id text not null,
  slot text not null,
  checked_at integer not null,
  good_at integer,
  error text,
  primary key (schedule_id, slot)
);

create table schedule_watches (schedule_id text primary key, state text not null);

create table feed_revocations (user_id text primary key, times integer not null);
`;
