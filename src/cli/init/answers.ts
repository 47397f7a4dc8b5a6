import type { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import { httpUrl, name, timezone } from '../../contract/fields.ts';
import { sameWord } from '../../contract/suggest.ts';
import { plainText } from '../../contract/text.ts';
import { newTopic, type Team } from './first-config.ts';
import type { Questions } from './questions.ts';

export const PUBLIC_NTFY = 'https://ntfy.sh';
const MOST_PEOPLE = 100;

export interface GivenAnswers {
  people?: string;
  timezone?: string;
  ntfy?: string;
}

const refuse = (message: string): Refusal => new Refusal('invalid', plainText(message));

function checked(schema: z.ZodString, text: string, about = ''): string {
  const [issue] = schema.safeParse(text).error?.issues ?? [];
  if (issue) throw refuse(`${about}${issue.message.replace(/[^?]$/, '$&.')}`);
  return text;
}

function readPeople(answer: string): string[] {
  const names = answer.split(/[,;]/).flatMap((each) => each.trim() || []);
  if (names.length === 0 || names.length > MOST_PEOPLE) {
    throw refuse(`Name 1 to ${MOST_PEOPLE} people, with commas between them: ada, ben.`);
  }
  const twice = names.find((each, turn) => names.indexOf(each) !== turn);
  if (twice) throw refuse(`"${twice}" is there twice; name each person once.`);
  return names.map((each, turn) => checked(name, each, `Name ${turn + 1}: `));
}

/** A zone in any case, or its city alone. */
function readZone(answer: string): string {
  const known = ['UTC', ...Intl.supportedValuesOf('timeZone')];
  const named = known.filter((zone) => sameWord(zone, answer) || sameWord(zone.replace(/.*\//, ''), answer));
  return (named.length === 1 && named[0]) || checked(timezone, answer);
}

function readServer(answer: string): string {
  const url = /^[\w-]+(\.[\w-]+)*\.[a-z]+\/?$/i.test(answer) ? `https://${answer}` : answer;
  return checked(httpUrl, url, `"${answer}" is not an ntfy server: `).replace(/\/+$/, '');
}

/** Asks what the flags leave open. `me` is whom commands in this home act as. */
export async function askForTeam(questions: Questions, given: GivenAnswers, me: string): Promise<Team> {
  const answer = async <Value>(
    flag: string | undefined,
    ...[question, usual, read]: Parameters<typeof questions.ask<Value>>
  ): Promise<Value> => (flag === undefined ? questions.ask(question, usual, read) : read(flag));
  const here = timezone.safeParse(Intl.DateTimeFormat().resolvedOptions().timeZone).data ?? 'UTC';

  const names = await answer(given.people, 'Who takes turns on call? You first, with commas between', me, readPeople);
  return {
    people: names.map((each, turn) => ({ name: each, admin: turn === 0 || each === me, topic: newTopic() })),
    timezone: await answer(given.timezone, 'Turns change on Mondays at 09:00. In which time zone?', here, readZone),
    ntfy: await answer(given.ntfy, 'Which ntfy server? It sees the text of alerts', PUBLIC_NTFY, readServer),
  };
}
