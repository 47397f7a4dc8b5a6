import { demand, serviceStandIn, within } from './service.ts';

const error = (error_code, description, parameters) => ({
  status: error_code,
  json: { ok: false, error_code, description, parameters },
});

/** `destination` has `buttons: false`; take that away to have its updates read. */
export async function startTelegram() {
  const token = '123456:telegram-bot-secret';
  const [messages, answers, moved] = [new Map(), new Map(), new Map()];
  let [updates, count, polls] = [[], 0, 0];

  function content({ text, parse_mode, reply_markup }) {
    demand(within(text, 1, 4096), error(400, 'Bad Request: message is too long'));
    demand(!parse_mode || !/[<&]/.test(text), error(400, "Bad Request: can't parse entities"));
    const buttons = reply_markup?.inline_keyboard.flat() ?? [];
    const fits = ({ callback_data }) => callback_data && Buffer.byteLength(callback_data) <= 64;
    demand(buttons.every(fits), error(400, 'Bad Request: BUTTON_DATA_INVALID'));
    return { text, buttons };
  }

  const methods = {
    sendMessage(json, accept) {
      const migrate_to_chat_id = moved.get(json.chat_id);
      demand(!migrate_to_chat_id, error(400, 'Bad Request: group chat was upgraded', { migrate_to_chat_id }));
      const message_id = ++count;
      messages.set(message_id, { chat_id: json.chat_id, message_id, ...content(json) });
      accept(messages.get(message_id));
      return { message_id };
    },
    editMessageText({ chat_id, message_id, ...json }, accept) {
      demand(messages.get(message_id)?.chat_id === chat_id, error(400, 'Bad Request: message to edit not found'));
      demand(messages.get(message_id).text !== json.text, error(400, 'Bad Request: message is not modified'));
      messages.set(message_id, { chat_id, message_id, ...content(json) });
      accept(messages.get(message_id));
      return { message_id };
    },
    async getUpdates({ offset, timeout }) {
      const mine = ++polls;
      updates = updates.filter(({ update_id }) => update_id >= offset);
      service.changed();
      await service.until(() => !timeout || updates.length > 0 || polls > mine);
      demand(polls === mine, error(409, 'Conflict: terminated by other getUpdates request'));
      return updates;
    },
    answerCallbackQuery({ callback_query_id, text }) {
      demand(within(text, 0, 200), error(400, 'Bad Request: MESSAGE_TOO_LONG'));
      return Boolean(answers.set(callback_query_id, text));
    },
  };
  const service = await serviceStandIn(async (request, accept) => {
    const [, bot, name] = request.path.split('/');
    demand(bot === `bot${token}`, error(401, 'Unauthorized'));
    demand(methods[name], error(404, 'Not Found'));
    return { json: { ok: true, result: await methods[name](request.json, accept) } };
  });

  function update(fields) {
    const update_id = ++count;
    updates.push({ update_id, ...fields });
    service.changed();
    // It has been dealt with once a later request confirms it.
    return service.until(() => !updates.some((each) => each.update_id === update_id));
  }

  return {
    ...service,
    destination: { type: 'telegram', url: service.url, token, chat: -100, buttons: false },
    throttled: { answer: error(429, 'Too Many Requests: retry after 17', { retry_after: 17 }), wait: '17s' },
    messages,
    moved,
    polls: () => polls,
    say: (id, text) => update({ message: { chat: { id }, text } }),
    /** Gives the words that the person is shown. */
    async press(user, message, label) {
      const id = crypto.randomUUID();
      const { callback_data: data } = message.buttons.find(({ text }) => text === label);
      await update({ callback_query: { id, from: { id: user }, data } });
      return answers.get(id);
    },
  };
}
