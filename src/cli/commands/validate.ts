import { type Problem, Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { engineParts } from '../../daemon/parts.ts';
import { loadLanguagesFor } from '../../engine/config/code.ts';
import { Config } from '../../engine/config/config.ts';
import { planDocument } from '../../engine/config/document.ts';
import { configKinds } from '../../engine/config/kinds.ts';
import { features } from '../../engine/features.ts';
import { defineCommand } from '../command.ts';
import { YamlFile } from '../yaml-file.ts';

async function checkConfig(file: YamlFile): Promise<Problem[]> {
  const document = file.expand(process.env).fields();
  await loadLanguagesFor(document);
  const kinds = configKinds(features, engineParts(''));
  const offline = { sections: Object.keys(document) };
  return planDocument(document, { kinds, current: new Config(0, []), now: Date.now(), offline }).warnings;
}

/** Each gives its warnings, or throws a Refusal with every problem. */
const checks: Record<string, (file: YamlFile) => Problem[] | Promise<Problem[]>> = { config: checkConfig };

const validate = defineCommand<{ file: string }>({
  usage: 'validate <kind>',
  summary: `Check a file with no daemon. Kinds: ${Object.keys(checks).join(', ')}`,
  flags: [{ flags: '-f, --file <file>', help: 'YAML or JSON; - reads standard input', required: true }],
  async run({ args: [kind = ''], flags, show, remark }) {
    const check = Object.hasOwn(checks, kind) ? checks[kind] : undefined;
    if (!check) throw new Refusal('invalid', `"${kind}" is no kind of file${didYouMean(kind, Object.keys(checks))}.`);
    const file = await YamlFile.read(flags.file);
    const warnings = await file.locating(() => check(file));
    for (const warning of warnings) remark(`warning: ${file.describe(warning)}`);
    show({ valid: true, warnings }, () => `${file.name} is valid.`);
  },
});

export const commands = [validate];
