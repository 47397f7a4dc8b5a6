import type { Topic } from './command.ts';

const ALERTS = 'Alerts';
const WATCHED = 'Workers and pulses';
const ON_CALL = 'On call';
const AUTOMATION = 'Automation';
const SET_UP = 'Set-up';
const TOOLS = 'Tools';

const actions = (): ReturnType<Topic['load']> => import('./commands/actions.ts');
const config = (): ReturnType<Topic['load']> => import('./commands/config.ts');
const fleet = (): ReturnType<Topic['load']> => import('./commands/fleet.ts');
const cover = (): ReturnType<Topic['load']> => import('./commands/cover.ts');
const store = (): ReturnType<Topic['load']> => import('./commands/store.ts');
const paging = (): ReturnType<Topic['load']> => import('./commands/paging.ts');
const deliveries = (): ReturnType<Topic['load']> => import('./commands/deliveries.ts');
const silences = (): ReturnType<Topic['load']> => import('./commands/silences.ts');
const edits = (): ReturnType<Topic['load']> => import('./commands/edits.ts');
const help = (): ReturnType<Topic['load']> => import('./commands/help.ts');
const schema = (): ReturnType<Topic['load']> => import('./commands/schema.ts');
const login = (): ReturnType<Topic['load']> => import('./commands/login.ts');

/** Every first word, in the order that help lists them. */
export const topics: Record<string, Topic> = {
  console: { section: ALERTS, load: () => import('./commands/console.ts') },
  demo: { section: ALERTS, load: () => import('./commands/demo.ts') },
  dashboard: { section: ALERTS, load: () => import('./commands/dashboard.ts') },
  status: { section: ALERTS, load: () => import('./commands/status.ts') },
  groups: { section: ALERTS, summary: 'List, show and erase alert groups', load: () => import('./commands/groups.ts') },
  ack: { section: ALERTS, load: actions },
  resolve: { section: ALERTS, load: actions },
  silence: { section: ALERTS, load: actions },
  note: { section: ALERTS, load: actions },
  unack: { section: ALERTS, load: actions },
  unresolve: { section: ALERTS, load: actions },
  unsilence: { section: ALERTS, load: actions },
  attach: { section: ALERTS, load: actions },
  detach: { section: ALERTS, load: actions },
  silences: { section: ALERTS, summary: 'Silence alerts by their labels', load: silences },
  maintenance: { section: ALERTS, summary: 'Keep an integration from paging for a time', load: silences },
  changes: { section: ALERTS, load: () => import('./commands/changes.ts') },
  catalog: { section: ALERTS, load: () => import('./commands/catalog.ts') },
  page: { section: ALERTS, load: paging },
  escalate: { section: ALERTS, load: paging },
  why: { section: ALERTS, load: () => import('./commands/why.ts') },

  incidents: { section: ALERTS, summary: 'Declare and run incidents', load: () => import('./commands/incidents.ts') },
  actions: { section: ALERTS, summary: 'Run runbook actions', load: () => import('./commands/runbook.ts') },
  workers: { section: WATCHED, summary: 'List the workers of the fleet', load: fleet },
  queues: { section: WATCHED, summary: 'Depth, throughput and stalls of queues', load: fleet },
  jobs: { section: WATCHED, summary: 'Rates, durations and errors of jobs', load: fleet },

  oncall: { section: ON_CALL, load: () => import('./commands/oncall.ts') },
  schedules: {
    section: ON_CALL,
    summary: 'Show, export and subscribe to schedules',
    load: () => import('./commands/schedules.ts'),
  },
  handoff: { section: ON_CALL, load: () => import('./commands/reports.ts') },
  insights: { section: ON_CALL, load: () => import('./commands/reports.ts') },
  chains: { section: ON_CALL, summary: 'Who each chain pages, and when', load: () => import('./commands/chains.ts') },
  deliveries: { section: ON_CALL, summary: 'Messages sent, and destinations that fail', load: deliveries },
  notify: { section: ON_CALL, summary: 'Test the ways to reach someone', load: deliveries },
  override: { section: ON_CALL, summary: 'Put someone else on call for a time', load: cover },
  swap: { section: ON_CALL, summary: 'Ask for cover, and take a request', load: cover },
  pulses: {
    section: WATCHED,
    summary: 'Business events, checks and heartbeats',
    load: () => import('./commands/pulses.ts'),
  },
  run: { section: WATCHED, load: () => import('./commands/run.ts') },

  runs: { section: AUTOMATION, summary: 'Start, answer and inspect runs', load: () => import('./commands/runs.ts') },
  canvases: {
    section: AUTOMATION,
    summary: 'Create and publish workflows',
    load: () => import('./commands/canvases.ts'),
  },
  webhooks: {
    section: AUTOMATION,
    summary: 'What outgoing webhooks sent, and the answers',
    load: () => import('./commands/webhooks.ts'),
  },
  connections: {
    section: AUTOMATION,
    summary: 'List and check the services that workflows use',
    load: () => import('./commands/connections.ts'),
  },
  index: {
    section: AUTOMATION,
    summary: 'The triggers and actions of workflows',
    load: () => import('./commands/node-index.ts'),
  },

  init: { section: SET_UP, load: () => import('./commands/init.ts') },
  daemon: { section: SET_UP, summary: 'Run, start and stop the daemon', load: () => import('./commands/daemon.ts') },
  apply: { section: SET_UP, load: config },
  export: { section: SET_UP, load: config },
  import: {
    section: SET_UP,
    summary: 'Move in from PagerDuty, Grafana OnCall or a spreadsheet',
    load: () => import('./commands/import.ts'),
  },
  delete: { section: SET_UP, load: config },
  rotation: { section: SET_UP, summary: 'Add or remove a person in a rotation', load: edits },
  members: { section: SET_UP, summary: 'Add or remove a person in a team', load: edits },
  routes: { section: SET_UP, summary: "Add or remove an integration's route", load: edits },
  steps: { section: SET_UP, summary: "Add or remove a chain's step", load: edits },
  integrations: {
    section: SET_UP,
    summary: 'Addresses and keys for senders',
    load: () => import('./commands/integrations.ts'),
  },
  users: {
    section: SET_UP,
    summary: 'List, disable and enable people; `apply` adds them',
    load: () => import('./commands/users.ts'),
  },
  token: { section: SET_UP, summary: 'Make, list and revoke API tokens', load: () => import('./commands/token.ts') },
  secrets: { section: SET_UP, summary: 'Store credentials, encrypted', load: () => import('./commands/secrets.ts') },
  login: { section: SET_UP, load: login },
  logout: { section: SET_UP, load: login },
  whoami: { section: SET_UP, load: login },
  backup: { section: SET_UP, load: store },
  restore: { section: SET_UP, load: store },
  store: { section: SET_UP, summary: 'Find the store, or move it to PostgreSQL', load: store },

  doctor: { section: TOOLS, load: () => import('./commands/doctor.ts') },
  replay: { section: TOOLS, load: () => import('./commands/replay.ts') },
  test: { section: TOOLS, load: () => import('./commands/paging-tests.ts') },
  validate: { section: TOOLS, load: () => import('./commands/validate.ts') },
  normalize: { section: TOOLS, load: schema },
  template: { section: TOOLS, load: schema },
  schema: { section: TOOLS, summary: 'JSON Schemas for files and operations, and OpenAPI', load: schema },
  call: { section: TOOLS, load: () => import('./commands/call.ts') },
  mcp: { section: TOOLS, load: () => import('./commands/mcp.ts') },
  completion: { section: TOOLS, load: help },
  help: { section: TOOLS, load: help },
  eval: { section: TOOLS, load: () => import('./commands/eval.ts') },
  backtest: {
    section: TOOLS,
    summary: 'Try the anomaly detector on past data',
    load: () => import('./commands/backtest.ts'),
  },
};
