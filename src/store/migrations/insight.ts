export const insight = `
alter table signals add column after_event integer;
create table stays (
  user_name text not null,
  from_at integer not null,
  to_at integer not null,
  primary key (user_name, from_at)
);
create index stays_by_end on stays (to_at);
`;
