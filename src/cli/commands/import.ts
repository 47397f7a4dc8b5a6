import { chmod, stat, writeFile } from 'node:fs/promises';
import { isCollection, isMap, isSeq, visit, Document as Yaml } from 'yaml';
import { parseDuration } from '../../contract/duration.ts';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { Draft } from '../../importers/draft.ts';
import { finish } from '../../importers/finish.ts';
import type { Document, Report } from '../../importers/report.ts';
import type { RotaOptions } from '../../importers/rota/index.ts';
import { type Context, defineCommand, type Flag } from '../command.ts';
import { readBytes, readText } from '../files.ts';
import { describeImport, progressBar } from '../text/imports.ts';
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
    { flags: '--write <file>', help: 'write the config for review, and change nothing; - prints it' },
    { flags: '--sync', help: 'replace what is here and differs; by default it is left alone' },
    { flags: '--as-is', help: "where a schedule differs from its source, take the source's shifts as they are" },
    { flags: `--only <${scope}...>`, help: 'import just these, by id or name, with what they need' },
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

function configText(config: Document): string {
  const yaml = new Yaml(config, { aliasDuplicateObjects: false });
  visit(yaml, (_, node, path) => {
    if (!isCollection(node) || path.length <= 5 || JSON.stringify(node).length > 120) return;
    // A list of steps, layers or overrides has a line for each, and a step needs no braces around its one key.
    const isStep = isMap(node) && node.items.length === 1 && isSeq(path.at(-1));
    node.flow = !isStep && !(isSeq(node) && path.length === 6 && node.items.some(isMap));
  });
  return escapeVariables(yaml.toString({ lineWidth: 0 }));
}

/** The file holds integrations' keys, so only its owner may read it. */
async function writeConfig(file: string, config: Document): Promise<void> {
  try {
    await writeFile(file, configText(config), { mode: 0o600 });
    if ((await stat(file)).isFile()) await chmod(file, 0o600);
  } catch (error) {
    throw new Refusal('invalid', `Cannot write ${file}: ${messageOf(error)}.`);
  }
}

async function runImport(
  { flags, json, client, show, print, remark }: Context<Common>,
  source: string,
  read: (draft: Draft) => Promise<void>,
): Promise<void> {
  const prints = flags.write === '-';
  if (prints && json) throw new Refusal('invalid', '--write - and --json would both print; give --write a file.');
  const { progress, end } = progressBar(process.stderr);
  const { sync, only, exclude } = flags;
  let finished: { report: Report; config: Document };
  try {
    const draft = await Draft.begin(await client(), { now: Date.now(), sync, only, exclude, progress });
    await read(draft);
    finished = await finish(draft, { source, apply: !flags.dryRun && !flags.write, asIs: flags.asIs });
  } finally {
    end();
  }
  const { report, config } = finished;
  if (prints) {
    print(configText(config));
    return remark(describeImport(report));
  }
  if (flags.write) await writeConfig(flags.write, config);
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
    await runImport(context, 'PagerDuty', (draft) =>
      readPagerDuty(draft, { url: flags.url ?? REGIONS[flags.region ?? 'us'], token }),
    );
  },
});

type RotaFlags = Common & Omit<Partial<RotaOptions>, 'handoff' | 'year'> & { handoff?: string; year?: string };

const rota = defineCommand<RotaFlags>({
  usage: 'import rota <file>',
  summary: 'Turn a spreadsheet (xlsx or CSV) into rotations and overrides that cover it exactly',
  flags: [
    { flags: '--timezone <zone>', help: "the sheet's clock (default: your user's, else this machine's)" },
    { flags: '--handoff <time>', help: 'when a date with no time begins; 00:00 unless given' },
    { flags: '--continue', help: 'keep the last rotation going after the sheet ends' },
    { flags: '--name <name>', help: "the schedule's name; with several roles, what goes before each" },
    { flags: '--dates <order>', help: 'how to read 01/02/2026', choices: ['day-first', 'month-first'] },
    { flags: '--year <year>', help: "the first row's year, for dates that have none" },
    { flags: '--person <text=name...>', help: 'who a name in the sheet is, such as "Sam=sam.lee"' },
    { flags: '--column <heading...>', help: 'the columns that hold people, by heading or number' },
    { flags: '--blank <meaning>', help: 'an empty cell is nobody, or the same as above', choices: ['nobody', 'same'] },
    { flags: '--sheet <name>', help: 'which sheet of a workbook' },
    { flags: '--encoding <name>', help: 'for CSV that is not UTF-8, UTF-16 or Windows-1252' },
    ...commonFlags('schedule'),
  ],
  async run(context) {
    const { args, flags } = context;
    const { readClock } = await import('../../importers/rota/dates.ts');
    const { readRota } = await import('../../importers/rota/index.ts');
    const handoff = readClock(flags.handoff ?? '00:00');
    if (handoff === undefined) throw new Refusal('invalid', '--handoff takes a time of day, such as 09:00.');
    if (flags.year && !/^\d{4}$/.test(flags.year)) throw new Refusal('invalid', '--year takes a year, such as 2026.');
    const bytes = await readBytes(args[0] ?? '');
    await runImport(context, 'the sheet', async (draft) => {
      const timezone = flags.timezone ?? draft.caller.timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
      await readRota(draft, bytes, { ...flags, timezone, handoff, year: Number(flags.year ?? 0) });
    });
  },
});

function startOfHistory(length: true | string): number {
  if (length === true) return 0;
  const span = parseDuration(length);
  if (!span)
    throw new Refusal('invalid', `--history takes a duration such as 30d, or nothing for all; not "${length}".`);
  return Date.now() - span;
}

const onCall = defineCommand<Remote & { url: string; grafanaUrl?: string; history?: true | string }>({
  usage: 'import oncall',
  summary: 'Import a whole Grafana OnCall set-up, with its integration keys, and prove who is on call',
  flags: [
    { flags: '--url <url>', help: "OnCall's API address, as its settings page shows it", required: true },
    { flags: '--grafana-url <url>', help: "Grafana's address, for a service account's token" },
    { flags: '--history [duration]', help: 'also import resolved alert groups: all, or those of the last 30d, say' },
    ...remoteFlags('ONCALL_TOKEN'),
  ],
  async run(context) {
    const { url, grafanaUrl, history } = context.flags;
    const historySince = history === undefined ? undefined : startOfHistory(history);
    if (history && context.flags.write) {
      throw new Refusal('invalid', 'A config file holds no history; apply it, then run this with --history alone.');
    }
    const token = await tokenOf(context.flags, 'ONCALL_TOKEN');
    const { readOnCall } = await import('../../importers/oncall/index.ts');
    await runImport(context, 'OnCall', (draft) => readOnCall(draft, { url, token, grafanaUrl, historySince }));
  },
});

export const commands = [onCall, pagerDuty, rota];
