import type { OutputChunk } from '../../contract/actions/index.ts';

type Stream = OutputChunk['stream'];

/** In characters. The start is shown as it comes; the end, which usually holds the error, once the run is over. */
const [HEAD, TAIL] = [192 * 1024, 64 * 1024];
/** A line that never ends is let out in parts, all but what could be the start of a secret. */
const [LONGEST_LINE, OVERLAP] = [64 * 1024, 16 * 1024];

/** A run's output: masked, bounded, and handed out in pieces for the store. */
export class Transcript {
  /** Set it before any output if there are secrets. Output then comes by whole lines, so that none is split. */
  mask: ((text: string) => string) | undefined;
  private readonly chunks: Omit<OutputChunk, 'position'>[] = [];
  private readonly partial = { stdout: '', stderr: '', tocsin: '' };
  private readonly tails = { stdout: '', stderr: '', tocsin: '' };
  private taken = 0;
  private size = 0;

  write(stream: Stream, text: string): void {
    const all = this.mask ? this.mask(this.partial[stream] + text) : text;
    const lines = Math.max(all.lastIndexOf('\n'), all.lastIndexOf('\r')) + 1;
    const end = !this.mask ? all.length : all.length - lines > LONGEST_LINE ? all.length - OVERLAP : lines;
    this.partial[stream] = all.slice(end);
    this.keep(stream, all.slice(0, end));
  }

  /** A word from tocsin itself, among the output. */
  remark(text: string): void {
    this.write('tocsin', `${text}\n`);
  }

  private keep(stream: Stream, text: string): void {
    const room = Math.max(0, HEAD - this.size);
    this.size += text.length;
    this.add(stream, text.slice(0, room));
    if (text.length > room) this.tails[stream] = (this.tails[stream] + text.slice(room)).slice(-TAIL / 2);
  }

  private add(stream: Stream, text: string): void {
    const last = this.chunks.length > this.taken ? this.chunks.at(-1) : undefined;
    if (last?.stream === stream) last.text += text;
    else if (text) this.chunks.push({ stream, text });
  }

  close(): void {
    const streams = ['stdout', 'stderr', 'tocsin'] as const;
    for (const stream of streams) this.keep(stream, this.partial[stream]);
    const lost = streams.reduce((rest, stream) => rest - this.tails[stream].length, this.size - HEAD);
    if (lost > 0) this.add('tocsin', `\n[${lost} characters of output left out]\n`);
    for (const stream of streams) this.add(stream, this.tails[stream]);
  }

  /** The chunks after this position. None of them changes afterwards. */
  after(position: number): OutputChunk[] {
    this.taken = this.chunks.length;
    return this.chunks.slice(position).map((chunk, at) => ({ ...chunk, position: position + at + 1 }));
  }

  textOf(stream: Stream): string {
    return this.chunks.flatMap((chunk) => (chunk.stream === stream ? chunk.text : [])).join('');
  }
}
