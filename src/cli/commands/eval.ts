import { Refusal } from '../../contract/errors.ts';
import { isFields, parseJson } from '../../contract/json.ts';
import { CodeError } from '../../languages/errors.ts';
import { choose } from '../choose.ts';
import { defineCommand } from '../command.ts';
import { readText } from '../files.ts';

type Variables = Record<string, unknown>;

const languages: Record<string, (text: string, variables: Variables) => Promise<unknown>> = {
  jinja: async (text, variables) =>
    (await import('../../languages/jinja/template.ts')).compileTemplate(text).render(variables, { now: Date.now() }),
  liquid: async (text, variables) =>
    (await import('../../languages/liquid/index.ts')).compileLiquid(text).render(variables),
  expr: async (text, variables) => (await import('../../languages/expr/trial.ts')).tryExpr(text, variables),
  cel: async (text, variables) => (await import('../../languages/cel/index.ts')).compileCel(text).evaluate(variables),
};

async function readVariables(file: string): Promise<Variables> {
  const text = await readText(file);
  const value = parseJson(text);
  if (isFields(value)) return value;
  // It may be YAML; if it is neither, that parser names the line.
  return new (await import('../yaml-file.ts')).YamlFile(file, text).fields();
}

const evaluate = defineCommand<{ data?: string }>({
  usage: 'eval <language> <text>',
  summary: `Try a template or expression with no daemon. Languages: ${Object.keys(languages).join(', ')}`,
  choices: Object.keys(languages),
  flags: [{ flags: '--data <file>', help: 'JSON or YAML whose keys are the variables; - reads standard input' }],
  async run({ args: [language = '', text = ''], flags, show }) {
    const run = languages[choose(Object.keys(languages), language, 'language')] as (typeof languages)[string];
    const result = await run(text, flags.data ? await readVariables(flags.data) : {}).catch((error) => {
      throw error instanceof CodeError ? new Refusal('invalid', error.message) : error;
    });
    show({ result }, () => (typeof result === 'string' ? result : JSON.stringify(result)));
  },
});

export const commands = [evaluate];
