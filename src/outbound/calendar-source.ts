import { readFile, stat } from 'node:fs/promises';
import type { CalendarConfig } from '../contract/schedules/config.ts';
import { httpCall } from '../engine/http-call.ts';

const LIMIT = 10 * 2 ** 20;
const TOO_LARGE = 'it is larger than 10 MiB; export fewer years';
const FILE_ERRORS: Record<string, string> = { ENOENT: 'no such file', EACCES: 'the daemon may not read it' };

/** The bytes of a schedule's calendar. */
export async function fetchCalendar({ url, file = '' }: CalendarConfig, signal?: AbortSignal): Promise<Uint8Array> {
  if (url === undefined) return readCalendarFile(file);
  const { status, bytes, cut } = await httpCall({
    url: url.replace(/^webcal:/i, 'https:'),
    method: 'GET',
    headers: { accept: 'text/calendar, */*' },
    limit: LIMIT,
    followRedirects: true,
    signal,
  });
  if (status !== 200) throw new Error(`the server answered ${status}`);
  if (cut) throw new Error(TOO_LARGE);
  return bytes;
}

async function readCalendarFile(file: string): Promise<Uint8Array> {
  try {
    // Reading a pipe or a device might never end.
    const found = await stat(file);
    if (!found.isFile()) throw new Error('it is not a regular file');
    if (found.size > LIMIT) throw new Error(TOO_LARGE);
    return await readFile(file);
  } catch (error) {
    const known = FILE_ERRORS[(error as { code?: string }).code ?? ''];
    throw known ? new Error(known) : error;
  }
}
