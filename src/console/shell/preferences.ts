import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { isFields } from '../../contract/json.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { readJsonFile } from '../json-file.ts';
import { Signal } from './signal.ts';

export interface Settings {
  theme: string;
  /** Unset, it follows the locale. */
  ascii: boolean | undefined;
  mouse: boolean;
  bell: boolean;
  detail: boolean;
  sort: 'urgency' | 'newest' | 'oldest';
  /** Saved filters by name. */
  filters: Record<string, string>;
  /** Keys by action, such as `"groups.acknowledge": ["a", "f"]`. */
  keys: Record<string, string | string[]>;
}

const DEFAULTS: Settings = {
  theme: 'dark',
  ascii: undefined,
  mouse: false,
  bell: true,
  detail: true,
  sort: 'urgency',
  filters: {},
  keys: {},
};

const isText = (value: unknown): boolean => typeof value === 'string';
const flag = ['true or false', (value: unknown): boolean => typeof value === 'boolean'] as const;

// Checked by hand: zod would double the time to the first frame.
const RULES: Record<keyof Settings, readonly [string, (value: unknown) => boolean]> = {
  theme: ["a theme's name", isText],
  ascii: flag,
  mouse: flag,
  bell: flag,
  detail: flag,
  sort: ['urgency, newest or oldest', (value) => ['urgency', 'newest', 'oldest'].includes(value as string)],
  filters: ['names and filters', (value) => isFields(value) && Object.values(value).every(isText)],
  keys: ['actions and their keys', (value) => isFields(value) && Object.values(value).flat().every(isText)],
};

const NAME = 'console';

/** The person's own settings, in `console.json`. A bad one is reported and takes its default. */
export class Preferences extends Signal {
  values = DEFAULTS;
  readonly problems: string[] = [];
  private readonly file: string;

  constructor(readonly folder: string) {
    super();
    this.file = join(folder, `${NAME}.json`);
    try {
      for (const [name, value] of Object.entries(this.read())) this.accept(name, value);
    } catch (error) {
      this.problems.push(messageOf(error));
    }
  }

  /** Takes effect at once; the promise is for the saving. */
  async set<Name extends keyof Settings>(name: Name, value: Settings[Name]): Promise<void> {
    this.values = { ...this.values, [name]: value };
    this.changed();
    // conf brings a schema compiler with it, so it is loaded to save and never to start.
    const { default: Conf } = await import('conf');
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      new Conf({ cwd: this.folder, configName: NAME, deserialize: () => this.read() }).set(name, this.values[name]);
    } catch (error) {
      throw new Refusal('failed', `Changed for now, but not saved: ${messageOf(error)}`);
    }
  }

  private read(): Record<string, unknown> {
    try {
      const content = existsSync(this.file) ? readJsonFile(this.file) : {};
      if (!isFields(content)) throw new Error('expected an object of settings');
      return content;
    } catch (error) {
      throw new Refusal('invalid', `${NAME}.json: ${messageOf(error)}`);
    }
  }

  private accept(name: string, value: unknown): void {
    const [expected, holds] = Object.hasOwn(RULES, name) ? RULES[name as keyof Settings] : [];
    if (!holds) this.problems.push(`${NAME}.json: unknown setting "${name}"${didYouMean(name, Object.keys(RULES))}`);
    else if (holds(value)) this.values = { ...this.values, [name]: value };
    else this.problems.push(`${NAME}.json: ${name}: expected ${expected}`);
  }
}
