import { unescaped, within } from './service.ts';

const ok = (object, most) => within(object?.text, 1, most) && ['plain_text', 'mrkdwn'].includes(object.type);
const optionOk = ({ text, value }) => ok(text, 75) && within(value, 1, 150);

function elementOk(element) {
  if (element.type === 'button') return ok(element.text, 75) && within(element.value, 1, 2000) && element.action_id;
  if (element.type === 'plain_text_input') return (element.max_length ?? 1) <= 3000;
  const lists = element.option_groups?.map(({ options }) => options) ?? [element.options];
  return element.type === 'static_select' && lists.every((list) => list.length <= 100 && list.every(optionOk));
}

const BLOCKS = {
  header: ({ text }) => ok(text, 150) && text.type === 'plain_text',
  section: ({ text, fields = [] }) => ok(text, 3000) && fields.length <= 10 && fields.every((each) => ok(each, 2000)),
  context: ({ elements }) => elements.length > 0 && elements.length <= 10 && elements.every((each) => ok(each, 3000)),
  actions: ({ elements }) => elements.length <= 25 && elements.every(elementOk),
  input: ({ label, element }) => ok(label, 2000) && elementOk(element),
};

export const blocksAreValid = (blocks = []) => blocks.length <= 50 && blocks.every((each) => BLOCKS[each.type]?.(each));

/** What a message shows, and whom it pings. Whatever stands in `<>` is markup to Slack, and is not shown as written. */
export function reading({ text, blocks = [] }) {
  const all = [text, ...blocks.flatMap((block) => block.text?.text ?? block.elements?.map((each) => each.text) ?? [])];
  const raw = all.filter((each) => typeof each === 'string').join('\n');
  return {
    text: unescaped(raw.replace(/<[^<>]*>/g, '')),
    pings: [...new Set(raw.match(/<[!@][^<>]*>/g))],
    controls: blocks.flatMap(({ type, elements }) => (type === 'actions' ? elements : [])),
  };
}
