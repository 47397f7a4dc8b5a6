import { chmod, stat, writeFile } from 'node:fs/promises';
import { isCollection, visit, Document as Yaml } from 'yaml';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { Draft } from '../../importers/draft.ts';
import { finish } from '../../importers/finish.ts';
import type { Document, Report } from '../../importers/report.ts';
import { type Context, defineCommand, type Flag } from '../command.ts';
import { readText } from '../files.ts';
import { describeImport, progressBar } from '../import-text.ts';
import { escapeVariables } from '../yaml-file.ts';

interface Common {
  dryRun?: boolean;
  write?: string;
  sync?: boolean;
  asIs?: boolean;
  only?: string[];
  exclude?: string[];
}

interface Remote extends Common {
  url?: string;
  token?: string;
  tokenFile?: string;
}

function commonFlags(scope: string): Flag[] {
  return [
    { flags: '--dry-run', help: 'report and prove, and change nothing' },
    { flags: '--write <file>', help: 'write the config for review, and change nothing' },
    { flags: '--sync', help: 'replace what is already here; by default it is left alone' },
    { flags: '--as-is', help: "where a schedule differs from its source, take the source's shifts as they are" },
    { flags: `--only <${scope}...>`, help: 'import just these, with what they need' },
    { flags: `--exclude <${scope}...>`, help: 'leave these out' },
  ];
}

function remoteFlags(variable: string): Flag[] {
  return [
    { flags: '--token-file <file>', help: `holds the API token; - reads standard input (default: ${variable})` },
    { flags: '--token <token>', help: 'the token itself, which others on this machine can see' },
    ...commonFlags('id'),
  ];
}

async function tokenOf({ token, tokenFile }: Remote, variable: string): Promise<string> {
  const given = (tokenFile ? await readText(tokenFile) : (token ?? process.env[variable]))?.trim();
  if (!given) throw new Refusal('invalid', `Give an API token in ${variable}, or with --token-file.`);
  return given;
}

/** The file holds integrations' keys, so only its owner may read it. */
async function writeConfig(file: string, config: Document): Promise<void> {
  const yaml = new Yaml(config, { aliasDuplicateObjects: false });
  visit(yaml, (_, node, path) => {
    if (isCollection(node) && path.length > 5 && JSON.stringify(node).length <= 100) node.flow = true;
  });
  try {
    await writeFile(file, escapeVariables(yaml.toString({ lineWidth: 0 })), { mode: 0o600 });
    if ((await stat(file)).isFile()) await chmod(file, 0o600);
  } catch (error) {
    throw new Refusal('invalid', `Cannot write ${file}: ${messageOf(error)}.`);
  }
}

/** `read` fills the draft, and may give what to do once the config is in. */
async function runImport(
  { flags, client, show }: Context<Common>,
  source: string,
  read: (draft: Draft) => Promise<((report: Report) => Promise<void>) | undefined>,
): Promise<void> {
  const { progress, end } = progressBar(process.stderr);
  const [only, exclude] = [flags.only, flags.exclude].map((ids) => ids?.flatMap((id) => id.split(',')));
  let report: Report;
  try {
    const draft = await Draft.begin(await client(), { now: Date.now(), sync: flags.sync, only, exclude, progress });
    const afterwards = await read(draft);
    const finished = await finish(draft, { source, apply: !flags.dryRun && !flags.write, asIs: flags.asIs });
    report = finished.report;
    if (flags.write) await writeConfig(flags.write, finished.config);
    await afterwards?.(report);
  } finally {
    end();
  }
  show(report, () => describeImport(report, flags.write));
}

const pagerDuty = defineCommand<Remote & { region?: 'us' | 'eu' }>({
  usage: 'import pagerduty',
  summary: 'Import people, schedules, policies and services from PagerDuty, and prove who is on call',
  flags: [
    { flags: '--region <region>', help: 'us unless given', choices: ['us', 'eu'] },
    { flags: '--url <url>', help: "the API's address, in place of the region's" },
    ...remoteFlags('PAGERDUTY_TOKEN'),
  ],
  async run(context) {
    const { flags } = context;
    const token = await tokenOf(flags, 'PAGERDUTY_TOKEN');
    const { REGIONS } = await import('../../importers/pagerduty/api.ts');
    const { readPagerDuty } = await import('../../importers/pagerduty/index.ts');
    await runImport(context, 'PagerDuty', async (draft) => {
      await readPagerDuty(draft, { url: flags.url ?? REGIONS[flags.region ?? 'us'], token });
      return undefined;
    });
  },
});

export const commands = [pagerDuty];
