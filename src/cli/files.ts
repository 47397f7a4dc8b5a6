import { createReadStream } from 'node:fs';
import { messageOf, Refusal } from '../contract/errors.ts';
import { decodeText } from '../contract/text.ts';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'you may not read it',
};

/** A file, or standard input for `-`, up to `limit` bytes. */
export async function readBytes(file: string, limit = 8 * 2 ** 20): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit) break;
    }
  } catch (error) {
    throw new Refusal(
      'invalid',
      `Cannot read ${file}: ${REASONS[(error as { code?: string }).code ?? ''] ?? messageOf(error)}.`,
    );
  }
  if (size > limit) throw new Refusal('too_large', `${file} is over the limit of ${limit / 2 ** 20} MiB; split it.`);
  return Buffer.concat(chunks);
}

export async function readText(file: string): Promise<string> {
  return decodeText(await readBytes(file));
}
