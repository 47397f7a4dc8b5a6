export const insight = `
alter table signals add column after_event integer;
`;
