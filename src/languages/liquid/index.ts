import { Context, type Emitter, Liquid, LiquidError, type Template, toValueSync } from 'liquidjs';
import { asCodeError, checkLength, MAX_TEXT, Work } from '../work.ts';
import { installFilters, operators, print, printEscaped, RENDERING, type Rendering, renderingOf } from './filters.ts';

const MAX_SOURCE = 65_536;

export interface LiquidOptions {
  /**
   * Applied to each printed value, unless `json`, `url_encode` or `raw` made it. `before` is the output so far, for
   * places such as URLs where the right escape depends on the position.
   */
  escape?: (printed: string, before: string) => string;
  /** What `'now' | date` reads, in epoch milliseconds. */
  now?: number;
}

export interface LiquidTemplate {
  render(variables: Record<string, unknown>, options?: LiquidOptions): string;
}

class BoundedText implements Emitter {
  buffer = '';

  constructor(private readonly work: Work) {}

  write(value: unknown): void {
    const text = print(value);
    const length = this.buffer.length + text.length;
    this.work.write(length > MAX_TEXT ? length : text.length);
    this.buffer += text;
  }
}

const engine = new Liquid({
  templates: {},
  operators,
  ownPropertyOnly: true,
  strictFilters: true,
  parseLimit: MAX_SOURCE,
  memoryLimit: 8 * MAX_TEXT,
  outputEscape: printEscaped,
  preserveTimezones: true,
  timezoneOffset: 0,
  locale: 'en-US',
});
for (const readsFiles of ['include', 'render', 'layout', 'block']) delete engine.tags[readsFiles];
installFilters(engine);

// A tag that renders into a buffer of its own, as `capture` does, is outside the library's limits. Its text is also
// not output yet: it is escaped once, when it is printed.
const renderInto = engine.renderer.renderTemplates.bind(engine.renderer);
engine.renderer.renderTemplates = function* (templates, context, emitter) {
  if (emitter) return yield renderInto(templates, context, emitter);
  const rendering = renderingOf(context);
  const outer = rendering.escape;
  rendering.escape = (printed) => printed;
  const captured = yield renderInto(templates, context, new BoundedText(rendering.work));
  rendering.escape = outer;
  return captured;
};

export function compileLiquid(source: string): LiquidTemplate {
  checkLength(source, MAX_SOURCE);
  const templates = explained(() => engine.parse(source));
  return { render: (variables, options = {}) => explained(() => render(templates, variables, options)) };
}

function render(templates: Template[], variables: Record<string, unknown>, options: LiquidOptions): string {
  const work = new Work();
  const output = new BoundedText(work);
  const rendering: Rendering = {
    work,
    now: options.now,
    escape: (printed) => (options.escape ? options.escape(printed, output.buffer) : printed),
  };
  const globals = { [RENDERING]: rendering };
  const context = new Context({ ...variables }, engine.options, { sync: true, globals }, { liquid: engine });
  // The library's own limit reads the wall clock, which a busy machine would trip.
  context.renderLimit.check = () => work.spend(2);
  const allocate = context.memoryLimit.use.bind(context.memoryLimit);
  context.memoryLimit.use = (count) => {
    work.read(count);
    allocate(count);
  };
  toValueSync(renderInto(templates, context, output));
  return output.buffer;
}

function explained<T>(attempt: () => T): T {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof LiquidError)) throw asCodeError(error);
    const message = error.message
      .replace(/, line:\d+, col:\d+$/, '')
      .replace('memory alloc limit exceeded', 'stopped: it makes more than 8,388,608 characters and list items');
    throw asCodeError(message, error.token.getPosition()[0]);
  }
}
