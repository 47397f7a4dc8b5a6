import type { ReactNode } from 'react';
import type { Client } from '../../client/client.ts';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { type Role, roleAllows } from '../../contract/words.ts';
import type { Input } from '../terminal/keyboard.ts';
import { LARGEST_COPY } from '../terminal/notices.ts';
import type { Terminal } from '../terminal/terminal.ts';
import type { Line } from '../text/line.ts';
import type { Theme } from '../themes/theme.ts';
import { EVERYWHERE, Keymap, type LiveAction, type Run } from './keymap.ts';
import type { Preferences } from './preferences.ts';
import { Session } from './session.ts';
import { Signal } from './signal.ts';
import { findView, type View, type ViewProps } from './view.ts';

export interface Surroundings {
  client: Client;
  views: readonly View[];
  preferences: Preferences;
  themes: readonly Theme[];
  readOnly: boolean;
  env: NodeJS.ProcessEnv;
  terminal: Pick<Terminal, 'copy' | 'ring' | 'setTitle' | 'suspend' | 'repaint'>;
  /** Shows a theme without saving it; with none, goes back to the saved one. */
  preview(theme?: Theme): void;
  revive?: () => Promise<void>;
  quit(): void;
}

export interface HeaderItem {
  line: Line;
  /** For when `line` does not fit. */
  short?: Line;
  /** For when several items crowd the row. */
  tiny?: Line;
  /** Gives it a full row in this colour. For what must not be missed. */
  banner?: 'critical' | 'warning';
}

export interface Toast {
  text: string;
  tone: 'ok' | 'warning' | 'critical';
}

interface Layer {
  id: string;
  element: ReactNode;
}

/** What a view can ask of the console, and what the console shows around it. */
export class Shell extends Signal {
  readonly client: Client;
  readonly preferences: Preferences;
  readonly session: Session;
  readonly keymap: Keymap;

  view: View;
  /** Views stay mounted once visited, so each keeps its place. */
  readonly visited = new Map<View, ViewProps['subject']>();
  screens: Layer[] = [];
  sheets: Layer[] = [];
  fault = '';
  readonly header = Object.assign(new Signal(), { items: new Map<string, HeaderItem>() });
  readonly toasts = Object.assign(new Signal(), { shown: undefined as Toast | undefined });
  /** Text typed into a form that was closed unsent, by the form's title. */
  readonly drafts = new Map<string, Record<string, string>>();
  readonly holds = new Set<Promise<unknown>>();
  /** Changes shown as done that the daemon has yet to confirm. Quitting waits for them, and reports a failure. */
  readonly unconfirmed = new Set<Promise<unknown>>();

  private previous: View | undefined;
  private layersMade = 0;
  private toastTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly surroundings: Surroundings,
    first: View,
  ) {
    super();
    this.client = surroundings.client;
    this.preferences = surroundings.preferences;
    this.session = new Session(this.client);
    this.keymap = new Keymap(this.preferences);
    this.view = first;
    this.visited.set(first, undefined);
  }

  /** The view or screen in sight. */
  get front(): string {
    return this.screens.at(-1)?.id ?? this.view.name;
  }

  show(name: string, subject?: string): void {
    const view = findView(this.surroundings.views, name);
    if (!view) throw new Refusal('not_found', `No view is named "${name}".`);
    if (view !== this.view) this.previous = this.view;
    this.visited.set(view, subject ? { text: subject } : this.visited.get(view));
    [this.view, this.screens] = [view, []];
    this.changed();
  }

  /** Puts a screen over the view, until Esc. */
  open(element: ReactNode): void {
    this.screens = [...this.screens, { id: `screen ${++this.layersMade}`, element }];
    this.changed();
  }

  back(): void {
    if (this.screens.length > 0) {
      this.screens = this.screens.slice(0, -1);
      this.changed();
    } else if (!this.view.tab) this.show(this.previous?.tab ? this.previous.name : '1');
  }

  /** Raises a sheet from the bottom edge. It has every key until it calls `close`. */
  sheet<Answer>(draw: (close: (answer?: Answer) => void) => ReactNode): Promise<Answer | undefined> {
    return new Promise((resolve) => {
      const id = `sheet ${++this.layersMade}`;
      const element = draw((answer) => {
        this.sheets = this.sheets.filter((sheet) => sheet.id !== id);
        this.changed();
        resolve(answer);
      });
      this.sheets = [...this.sheets, { id, element }];
      this.changed();
    });
  }

  /** Takes away a view, screen or sheet that failed to draw. */
  drop(id: string, error: unknown): void {
    this.fault = `Could not draw this: ${messageOf(error)}`;
    for (const view of this.visited.keys()) if (view.name === id) this.visited.delete(view);
    this.screens = this.screens.filter((screen) => screen.id !== id);
    this.sheets = this.sheets.filter((sheet) => sheet.id !== id);
    this.changed();
    this.say(this.fault, 'critical');
  }

  say(text: string, tone: Toast['tone'] = 'ok'): void {
    this.toast({ text, tone });
    this.toastTimer = setTimeout(() => this.toast(undefined), tone === 'ok' ? 4000 : 12_000).unref();
  }

  /** Runs `work`, and shows the string that it promises or the error that it throws. */
  async attempt(work: Run): Promise<void> {
    try {
      const result = await work();
      if (typeof result === 'string') this.say(result);
    } catch (error) {
      this.say(messageOf(error), 'critical');
    }
  }

  /** Keys typed ahead wait for this, so that they act on the rows the person meant. */
  wait<Result>(loading: Promise<Result>): Promise<Result> {
    const held = loading.catch(() => {}).finally(() => this.holds.delete(held));
    this.holds.add(held);
    return loading;
  }

  /** Copies through the terminal, which works over SSH too. Returns what to tell the person. */
  copy(text: string, what: string): string {
    if (Buffer.byteLength(text) > LARGEST_COPY) {
      throw new Refusal('too_large', `A terminal copies at most ${LARGEST_COPY / 1000} KB; ${what} is larger.`);
    }
    this.surroundings.terminal.copy(text);
    return `Sent ${what} to the terminal's clipboard`;
  }

  /** Why this console may not do what needs `role`, if it may not. */
  forbids(role: Role | undefined): string | undefined {
    const { me } = this.session;
    if (role && this.surroundings.readOnly) return 'this console is read-only';
    if (role && me && !roleAllows(me.role, role)) return `it needs the ${role} role, and ${me.name} has ${me.role}`;
    return undefined;
  }

  /** The actions of what is in sight, each saying why not if it cannot run. */
  actions(): LiveAction[] {
    const offline = this.session.status === 'down' ? 'the daemon is not connected' : undefined;
    return this.keymap.actions([this.front, EVERYWHERE]).map((action) => ({
      ...action,
      unavailable: this.forbids(action.needs) ?? (action.needs && offline) ?? action.unavailable,
    }));
  }

  perform(action: LiveAction): void {
    if (action.unavailable) this.say(`Not done: ${action.unavailable}`, 'warning');
    else void this.attempt(action.run);
  }

  /** False when a sheet is up and left the input to Ink's own components. */
  dispatch(input: Input): boolean {
    if (this.toasts.shown && this.toasts.shown.tone !== 'ok') this.toast(undefined);
    if (!this.surroundings.readOnly) this.session.touch();
    const sheet = this.sheets.at(-1);
    const layers = sheet ? [sheet.id] : [this.front, EVERYWHERE];
    if ([...this.keymap.readers].some(({ layer, read }) => layers.includes(layer) && read.current(input))) return true;
    if (sheet) return false;
    if (input.kind === 'paste') this.say('Pasted text is not run as keys; open a filter or a note first', 'warning');
    if (input.kind !== 'key') return true;
    const action = this.actions().find(({ keys }) => keys.includes(input.key));
    const excuse = action ? undefined : this.keymap.excuse(layers, input.key);
    if (action) this.perform(action);
    if (excuse) this.say(`Not done: ${excuse}`, 'warning');
    return true;
  }

  private toast(toast: Toast | undefined): void {
    clearTimeout(this.toastTimer);
    this.toasts.shown = toast;
    this.toasts.changed();
  }
}
