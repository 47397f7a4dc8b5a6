import { createInterface, type Interface } from 'node:readline';
import { Refusal } from '../../contract/errors.ts';

export interface Questions {
  /** `read` refuses an answer by throwing a Refusal. */
  ask<Value>(question: string, usual: string, read: (answer: string) => Value): Promise<Value>;
  confirm(question: string, usual: boolean): Promise<boolean>;
  close(): void;
}

/** With nobody to ask, each question takes its usual answer and each offer is declined. */
export const unattended: Questions = {
  ask: async (_, usual, read) => read(usual),
  confirm: async () => false,
  close() {},
};

export class TerminalQuestions implements Questions {
  private readonly prompt: Interface = createInterface({ input: process.stdin, output: process.stderr });
  /** Unlike `question`, this keeps the lines that are typed ahead. */
  private readonly lines = this.prompt[Symbol.asyncIterator]();
  private open = true;

  constructor() {
    this.prompt.on('close', () => {
      this.open = false;
    });
    this.prompt.on('SIGINT', () => {
      this.close();
      process.stderr.write('\n');
      process.exit(130);
    });
  }

  async ask<Value>(question: string, usual: string, read: (answer: string) => Value): Promise<Value> {
    return this.until(`${question} [${usual}] `, (answer) => read(answer || usual));
  }

  confirm(question: string, usual: boolean): Promise<boolean> {
    return this.until(`${question} [${usual ? 'Y/n' : 'y/N'}] `, (answer) => {
      if (!/^(y|yes|n|no|)$/i.test(answer)) throw new Refusal('invalid', 'Answer y or n.');
      return answer ? /^y/i.test(answer) : usual;
    });
  }

  close(): void {
    this.prompt.close();
  }

  private async until<Value>(question: string, read: (answer: string) => Value): Promise<Value> {
    while (this.open) {
      this.prompt.setPrompt(question);
      this.prompt.prompt();
      const { value, done } = await this.lines.next();
      if (done) break;
      try {
        return read(value.trim());
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        process.stderr.write(`  ${error.message}\n`);
      }
    }
    process.stderr.write('\n');
    throw new Refusal('failed', 'Stopped, since the input ended.');
  }
}
