import { type Explanation, MARKS } from '../../contract/insight/why.ts';
import { plainLine } from '../../contract/text.ts';
import { groupNumber } from '../arguments.ts';
import { defineCommand } from '../command.ts';

function explanationText({ number, title, answer, sections }: Explanation): string {
  const parts = sections.map((section) => {
    const timed = section.sentences.some(({ at }) => at);
    const lines = section.sentences.map(({ at, mark, text }) => {
      const time = timed ? `${(at?.replace(/\.\d+/, '') ?? '').padEnd(20)} ` : '';
      return `  ${time}${mark ? MARKS[mark] : ' '} ${plainLine(text)}`;
    });
    return [section.title, ...lines].join('\n');
  });
  return [`#${number} ${title}\n${plainLine(answer)}`, ...parts].join('\n\n');
}

const why = defineCommand<{ user?: string }>({
  usage: 'why <number>',
  summary: 'Explain how an alert group was routed, whom it paged, and what comes next',
  flags: [{ flags: '--user <name>', help: 'why this person was, or was not, paged' }],
  async run({ args: [number], flags: { user }, client, show }) {
    const explanation = await (await client()).call('groups.why', { number: groupNumber(number), user });
    show(explanation, () => explanationText(explanation));
  },
});

export const commands = [why];
