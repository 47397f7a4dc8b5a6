import { existsSync, rmSync, writeFileSync } from 'node:fs';
import type { Client } from '../../client/client.ts';
import type { ConfigChange } from '../../contract/config.ts';
import { formatProblem, messageOf, Refusal } from '../../contract/errors.ts';
import { type Context, defineCommand } from '../command.ts';
import { localDaemon, startLocalDaemon } from '../daemon/local.ts';
import { askForTeam, type GivenAnswers, PUBLIC_NTFY } from '../init/answers.ts';
import { FIRST_INTEGRATION, firstConfig, type Team } from '../init/first-config.ts';
import { type Questions, TerminalQuestions, unattended } from '../init/questions.ts';
import { sendTestPage } from '../init/test-page.ts';
import { loginName } from '../login-name.ts';
import { table } from '../text/table.ts';
import { YamlFile } from '../yaml-file.ts';

interface InitFlags extends GivenAnswers {
  file?: string;
  apply?: boolean;
  page?: boolean;
  force?: boolean;
  out?: string;
}

interface Outcome {
  file: string;
  people: Team['people'];
  ntfy: string;
  applied: boolean;
  /** Where Alertmanager posts. */
  url: string | null;
  /** The group that the test page opened. */
  number: number | null;
}

async function whoAmI(client: Client): Promise<string> {
  if (!('home' in client.target)) return (await client.call('session.whoami', {})).name;
  return client.target.user || loginName();
}

function write(file: string, text: string, replace: boolean): void {
  try {
    // Made anew, since an old file would keep a mode that lets others read the topics.
    if (replace) rmSync(file, { force: true });
    writeFileSync(file, text, { flag: 'wx', mode: 0o600 });
  } catch (error) {
    throw new Refusal('failed', `Cannot write ${file} (${messageOf(error).split(',')[0]}); name another with --file.`);
  }
}

/** A person with only a name and a role, as a new daemon makes of its owner, has nothing to lose. */
function losesSomething({ action, kind, before, after }: ConfigChange): boolean {
  if (action !== 'update' || kind !== 'users') return action !== 'create';
  const { name: _, role, ...rest } = before as Record<string, unknown>;
  return Object.keys(rest).length > 0 || role !== (after as { role: string }).role;
}

async function apply(client: Client, file: YamlFile, context: Context<InitFlags>, questions: Questions): Promise<void> {
  const { home, flags, remark } = context;
  if ('home' in client.target && !(await localDaemon(home))) {
    remark(`Started the daemon at ${(await startLocalDaemon(home, ['--any-port'])).url}.`);
  }
  const config = file.expand({}).fields();
  const { changes } = await client.call('config.apply', { config, dry_run: true });
  const lost = changes.filter(losesSomething).map(({ kind, name }) => `${kind}/${name}`);
  const has = `The daemon already has ${lost.join(', ')}`;
  if (lost.length > 0 && !flags.force && !(await questions.confirm(`${has}. Replace what it has?`, false))) {
    const see = `\`tocsin apply -f ${file.name} --dry-run\` shows what would change`;
    throw new Refusal('conflict', `${has}, so ${file.name} was written but not applied; ${see}.`);
  }
  const { warnings } = await client.call('config.apply', { config });
  for (const warning of warnings) remark(`warning: ${formatProblem(warning)}`);
}

function nextSteps({ file, people, applied, url, number }: Outcome, me: string): string {
  if (!applied) return `Nobody is paged until you run: tocsin daemon start && tocsin apply -f ${file}`;
  const first = people[0]?.name;
  return [
    number
      ? `Paged ${first}. Tap Acknowledge, or run \`tocsin ack ${number}\`; \`tocsin resolve ${number}\` ends it.`
      : `Applied. \`tocsin integrations ping ${FIRST_INTEGRATION}\` sends a test page.`,
    `${first} is on call. \`tocsin\` opens the console.`,
    ...(people.some(({ name }) => name === me) ? [] : [`Commands here act as ${me}; set TOCSIN_USER to be ${first}.`]),
    "Give this url to a receiver's webhook_configs in Alertmanager:",
    `  ${url}`,
  ].join('\n');
}

async function initialise(context: Context<InitFlags>, questions: Questions): Promise<void> {
  const { flags, remark, show } = context;
  const { file = 'tocsin.yaml' } = flags;
  const exists = existsSync(file);
  if (exists && !flags.force && !(await questions.confirm(`${file} exists. Replace it?`, false))) {
    throw new Refusal('conflict', `${file} exists, and was left as it is; name another with --file, or give --force.`);
  }
  const client = await context.client();
  const me = await whoAmI(client);
  const team = await askForTeam(questions, flags, me);
  const text = firstConfig(team);
  write(file, text, exists);
  const topics = table(team.people, { PERSON: (each) => each.name, TOPIC: (each) => each.topic }, '');
  remark(`\nWrote ${file}. In the ntfy app, each person subscribes to their topic on ${team.ntfy}\n\n${topics}\n\n`);

  const outcome: Outcome = { file, people: team.people, ntfy: team.ntfy, applied: false, url: null, number: null };
  if (flags.apply || flags.page || (await questions.confirm(`Apply ${file} now?`, true))) {
    await apply(client, new YamlFile(file, text), context, questions);
    const integrations = await client.call('integrations.list', {});
    outcome.applied = true;
    outcome.url = integrations.find(({ name }) => name === FIRST_INTEGRATION)?.url ?? null;
    const offer = `Send ${team.people[0]?.name} a test page? Subscribe first`;
    if (flags.page || (await questions.confirm(offer, true))) outcome.number = await sendTestPage(client, file);
  }
  show(outcome, () => nextSteps(outcome, me));
}

const init = defineCommand<InitFlags>({
  usage: 'init',
  summary: 'Answer a few questions, and get a commented config that pages your phone through ntfy',
  flags: [
    { flags: '-f, --file <file>', help: 'the config to write; tocsin.yaml unless given' },
    { flags: '--people <names>', help: 'who takes turns on call, with commas; you unless given' },
    { flags: '--timezone <zone>', help: "the rotation's zone; this machine's unless given" },
    { flags: '--ntfy <url>', help: `the ntfy server; ${PUBLIC_NTFY} unless given` },
    { flags: '--apply', help: 'apply it, starting a local daemon if none runs' },
    { flags: '--page', help: 'apply it, and send the first person a test page' },
    { flags: '--force', help: 'replace the file, and what the daemon has under the same names' },
  ],
  async run(context) {
    const { out, file } = context.flags;
    // Elsewhere --out takes what a command prints, which here would replace a config with a summary.
    if (out !== undefined || file === '-') throw new Refusal('invalid', 'Name the config to write with --file FILE.');
    const attended = process.stdin.isTTY && process.stderr.isTTY && !context.json;
    const questions = attended ? new TerminalQuestions() : unattended;
    await initialise(context, questions).finally(() => questions.close());
  },
});

export const commands = [init];
