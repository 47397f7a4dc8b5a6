export const oncall = `
create table oncall_echoes (id text primary key, fields text not null);

create table notes (
  id integer primary key,
  group_number integer not null,
  author text not null,
  body text not null,
  created_at integer not null
);
create index notes_by_group on notes (group_number, id);

create table webhook_responses (
  id integer primary key,
  webhook_id text not null,
  group_number integer not null,
  at integer not null,
  status integer,
  content text,
  request text not null
);
create index webhook_responses_by_webhook on webhook_responses (webhook_id, id);
create index webhook_responses_by_group on webhook_responses (group_number, id);
`;
