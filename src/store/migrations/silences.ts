export const silences = `
create table silences (
  id text primary key,
  integration_id text,
  matchers text not null,
  starts_at integer not null,
  ends_at integer,
  windows text,
  timezone text,
  created_by text not null,
  comment text not null,
  updated_at integer not null
);

create table inhibitors (
  key text not null,
  alert_id integer not null,
  group_number integer not null,
  two_sided integer not null,
  primary key (key, alert_id)
) without rowid;
create index inhibitors_by_alert on inhibitors (alert_id);
create index inhibitors_by_group on inhibitors (group_number);

create table modes (
  integration_id text primary key,
  mode text not null,
  started_at integer not null,
  ends_at integer not null,
  started_by text not null,
  comment text not null,
  group_number integer
);

create table expiries (
  integration_id text not null,
  fingerprint text not null,
  firing integer not null,
  digest integer not null,
  starts_at integer not null,
  ends_at integer not null,
  end_given integer not null,
  seen_at integer not null,
  primary key (integration_id, fingerprint)
);
`;
