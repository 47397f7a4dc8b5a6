export const senders = `
create table changes (
  id integer primary key,
  at integer not null,
  integration text not null,
  team text,
  service text,
  summary text not null,
  source text,
  link text,
  details text not null
);
create index changes_by_time on changes (at);
`;
