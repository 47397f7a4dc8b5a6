export const paging = `
create table escalations (
  group_number integer primary key,
  chain text not null,
  steps text not null,
  position integer not null,
  repeats text not null,
  resume_at integer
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
  attempts integer not null,
  error text,
  receipt text,
  page text not null,
  created_at integer not null,
  updated_at integer not null
);
create index deliveries_by_group on deliveries (group_number, id);
`;
