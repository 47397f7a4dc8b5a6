import { messageOf, Refusal } from '../../contract/errors.ts';
import type { Output } from '../../contract/operations.ts';
import { paragraphs, plainLine } from '../../contract/text.ts';
import type { Labels } from '../../contract/words.ts';
import { defineCommand } from '../command.ts';
import { readText } from '../files.ts';
import { labelText } from '../text/groups.ts';
import { table } from '../text/table.ts';

type Rehearsal = Output<'integrations.test'>;

/** JSON, a form, or else text, such as a mail. */
function sampleIn(text: string, file: string): unknown {
  if (/^[^\s=&:{["]+=\S*\s*$/.test(text)) return Object.fromEntries(new URLSearchParams(text.trim()));
  if (!/^\s*[[{]/.test(text)) return text.trim() ? text : null;
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Refusal('invalid', `${file} is not valid JSON: ${plainLine(messageOf(error))}.`);
  }
}

function headersIn(given: string[]): Labels {
  const pairs = given.map((text) => {
    const [, name, value] = /^([\w-]+):\s*(.*)$/.exec(text) ?? [];
    if (!name) throw new Refusal('invalid', `--header takes "Name: value", not "${text}".`);
    return [name, value];
  });
  return Object.fromEntries(pairs);
}

function effectOf({ alerts, group, acknowledges }: Rehearsal): string {
  if (alerts.some(({ status }) => status === 'firing')) return group ? `joins #${group}` : 'opens a group';
  if (alerts.length > 0) return group ? `recovers in #${group}` : 'a recovery, of nothing that is open';
  return acknowledges && group ? `acknowledges #${group}` : 'none';
}

function page(result: Rehearsal): string {
  const facts = {
    effect: effectOf(result),
    title: result.title,
    route: `${result.route ? `route ${result.route}` : 'default route'} → ${result.chain ?? 'no chain'}`,
    grouping: result.grouping ?? 'none, so each such payload gets a group of its own',
    labels: labelText(result.labels),
    team: result.team,
    catalog: result.catalog.map(({ kind, name }) => `${kind}:${name}`).join(' '),
    link: result.link,
  };
  const notes = [...result.debug.map((text) => ['debug', text]), ...result.errors.map((text) => ['error', text])];
  const lines = [...Object.entries(facts), ...notes].flatMap(([name, value]) =>
    name && value ? [`${name.padEnd(9)}${plainLine(value)}`] : [],
  );
  const alerts = table(
    result.alerts,
    { ALERT: (each) => each.status, SEVERITY: (each) => each.severity, LABELS: (each) => labelText(each.labels) },
    '',
  );
  return paragraphs(lines.join('\n'), result.message, alerts);
}

export const rehearsal = defineCommand<{ file: string; transposer?: string; header?: string[] }>({
  usage: 'integrations test <name>',
  summary: 'Show the alert, route and group that a sample payload would get; changes nothing',
  flags: [
    {
      flags: '-f, --file <file>',
      help: 'A body as its sender posts it, or a mail; - reads standard input',
      required: true,
    },
    { flags: '--transposer <name>', help: 'For a firehydrant integration' },
    { flags: '--header <header...>', help: '"Name: value", for the transposer' },
  ],
  async run({ args: [name = ''], flags: { file, transposer, header = [] }, client, show }) {
    const sample = { name, payload: sampleIn(await readText(file), file), transposer, headers: headersIn(header) };
    const result = await (await client()).call('integrations.test', sample);
    show(result, () => page(result));
    return result.errors.length > 0 ? 1 : 0;
  },
});
