export const replies = `
create table listeners (
  name text primary key,
  cursor text,
  due_at integer,
  troubled integer not null
);
create index deliveries_told on deliveries (destination, updated_at) where receipt is not null;
`;
