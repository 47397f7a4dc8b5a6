import { isAbsolute, normalize } from 'node:path';
import { type ActionsFile, actionsFile, ROOTLY_EVENTS, type WrittenAction } from '../../contract/actions/file.ts';
import type { ActionOutline } from '../../contract/actions/index.ts';
import { formatProblem, messageOf, type Path, type Problem, Refusal } from '../../contract/errors.ts';
import { parseWithProblems } from '../../contract/problems.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { compileLiquid } from '../../languages/liquid/index.ts';
import { setAt } from '../config/marks.ts';
import { type Definition, pathOf, templatesOf } from './definitions.ts';
import { readValue } from './parameters.ts';

const MOST_ACTIONS = 500;
const USUAL_TIMEOUT = 30;
const OFFERED = new Map<string, ActionOutline['offered']>([
  ['action.triggered', 'standalone'],
  ['alert.action_triggered', 'alert'],
  ['incident.action_triggered', 'incident'],
]);
/** Each makes a program load code from outside the allowed paths before the script's first line. */
const LOADS_CODE = /^(LD_PRELOAD|LD_AUDIT|DYLD_.*|BASH_ENV|BASH_FUNC_.*|NODE_OPTIONS|RUBYOPT|PERL5OPT)$/;

type Report = Record<'refuse' | 'warn', (path: Path, message: string) => void>;

export function refuseActions(problems: Problem[]): never {
  throw new Refusal('invalid', problems.map(formatProblem).join('\n'), problems);
}

/** The connector ignores unknown keys, so they only warn. Not so in `authorization`, where a slip lets anyone in. */
function parse(document: Record<string, unknown>, warnings: Problem[]): ActionsFile {
  const copy = JSON.parse(JSON.stringify(document, (_, value) => value ?? undefined));
  if (Array.isArray(copy.actions)) {
    refuseActions([{ path: ['actions'], message: 'this list is the old format; move each into "on" or "callable"' }]);
  }
  for (const problem of parseWithProblems(actionsFile, copy).problems ?? []) {
    const { path, message } = problem;
    if (!message.startsWith('unknown key') || path[2] === 'authorization' || message.includes('"authorization"'))
      continue;
    setAt(copy, path, undefined);
    if (!String(path[0]).startsWith('x-')) warnings.push({ path, message: `${message}; it is ignored` });
  }
  const { value, problems } = parseWithProblems(actionsFile, copy);
  return problems ? refuseActions(problems) : value;
}

function checkDefinitions({ parameter_definitions: all }: WrittenAction, { refuse, warn }: Report): void {
  for (const [index, parameter] of all.entries()) {
    const { name, type, options } = parameter;
    const at = (key: string): Path => ['parameter_definitions', index, key];
    if (all.findIndex((each) => each.name.toUpperCase() === name.toUpperCase()) < index) {
      refuse(at('name'), `"${name}" is defined twice`);
    }
    const repeated = options?.find((option, place) => options.indexOf(option) < place);
    if (repeated !== undefined) refuse(at('options'), `"${repeated}" is an option twice`);
    if ((type === 'list' || options) && !options?.length) refuse(at('options'), 'give at least one option');
    if (options?.includes('')) refuse(at('options'), 'an option must not be empty');
    if (options && type === 'string') {
      warn(at('options'), "taken as a list; Rootly's connector wants `type: list` for options");
    } else if (options && type !== 'list') refuse(at('options'), `a ${type} has no options; use \`type: list\``);
    const read = parameter.default !== undefined && parameter.default !== '' && readValue(parameter, parameter.default);
    if (read && 'wrong' in read) refuse(at('default'), read.wrong);
  }
}

function checkScript({ script, git, env }: Definition, fromGit: boolean, { refuse }: Report): void {
  if (fromGit && !git) refuse(['git_options'], 'is missing; a script from git needs `git_options.url`');
  if (!script) refuse(['script'], 'is missing; an action has a `script` or an `http` block');
  else if (!fromGit && !isAbsolute(script)) refuse(['script'], 'a local script needs an absolute path');
  else if (fromGit && (isAbsolute(script) || normalize(script).split('/')[0] === '..')) {
    refuse(['script'], 'a script from git needs a path within the repository');
  }
  for (const name of Object.keys(env).filter((each) => LOADS_CODE.test(each))) {
    refuse(['env', name], `${name} would load code from outside the allowed paths; set it within the script`);
  }
}

function checkRequest({ http }: Definition, { refuse }: Report): void {
  if (!http) {
    refuse(['http'], 'is missing; `type: http` needs `http.url`');
    return;
  }
  const [, scheme, host = ''] = /^(https?:\/\/)?([^/?#]*)/i.exec(http.url) ?? [];
  if (!host || (!scheme && !host.startsWith('{'))) refuse(['http', 'url'], 'expected an http:// or https:// address');
  else if (/^[^{]*\{\{-?\s*(?!env\b|parameters\b)\w/.test(host)) {
    refuse(
      ['http', 'url'],
      "an event's text never picks the host; write it out, or use `env.NAME` or a list parameter",
    );
  }
  for (const name of Object.keys(http.headers).filter((each) => !/^[\w!#$%&'*+.^`|~-]+$/.test(each))) {
    refuse(['http', 'headers', name], 'is not the name of a header');
  }
}

function roleOf({ authorization }: WrittenAction, { refuse }: Report): ActionOutline['incident_role'] {
  const roles = [authorization.requires_incident_role].flat().filter(Boolean).map(String);
  const unknown = roles.find((role) => !/^(true|(incident[ _-])?(lead|commander|responder))$/i.test(role));
  if (unknown) refuse(['authorization', 'requires_incident_role'], `"${unknown}" is no role; write lead or responder`);
  if (roles.length === 0) return null;
  return roles.some((role) => /true|responder/i.test(role)) ? 'responder' : 'lead';
}

function outlineOf(slug: string, automatic: boolean, written: WrittenAction, report: Report): ActionOutline {
  const { refuse, warn } = report;
  const { allowed_teams: teams = [], requires_approval: needs_approval = false } = written.authorization;
  const trigger = automatic ? slug : written.trigger || 'action.triggered';
  const offered = automatic ? 'automatic' : OFFERED.get(trigger);
  const incident_role = roleOf(written, report);
  if (!/^[a-z0-9]([a-z0-9_.-]{0,98}[a-z0-9])?$/.test(slug)) {
    refuse([], 'a key is up to 100 of a-z, 0-9, "_", "." and "-", and starts and ends with a letter or digit');
  }
  if (!automatic && !written.name) refuse(['name'], 'is missing; a callable action needs a name to show');
  if (!offered)
    refuse(['trigger'], `"${trigger}" is no trigger of a callable${didYouMean(trigger, [...OFFERED.keys()])}`);
  if (automatic && /(^action\.|\.action_)triggered$/.test(slug)) refuse([], 'people start this; move it to `callable`');
  else if (automatic && !ROOTLY_EVENTS.some((event) => event === slug)) {
    warn([], `there is no such event, so it never runs${didYouMean(slug, [...ROOTLY_EVENTS])}`);
  }
  if (automatic && (teams.length > 0 || incident_role)) refuse(['authorization'], 'nobody starts an automatic action');
  else if (incident_role && offered === 'standalone') {
    refuse(['authorization', 'requires_incident_role'], 'needs an incident; set `trigger: incident.action_triggered`');
  }
  return {
    slug,
    name: written.name || slug,
    description: written.description.trim(),
    trigger,
    offered: offered ?? 'standalone',
    type: written.type ?? (written.http ? 'http' : 'script'),
    timeout: written.timeout || USUAL_TIMEOUT,
    parameters: written.parameter_definitions,
    teams,
    incident_role,
    needs_approval,
  };
}

function define(outline: ActionOutline, written: WrittenAction, file: ActionsFile, report: Report): Definition {
  const { parameters, flags, args, stdout, stderr } = written;
  const fromGit = (written.source_type ?? file.defaults.source_type) === 'git';
  const env = { ...file.defaults.env, ...written.env };
  const definition: Definition = { outline, parameters, env, flags, args, stdout, stderr };
  if (outline.type === 'http') {
    definition.http = written.http;
    checkRequest(definition, report);
  } else {
    Object.assign(definition, { script: written.script, git: fromGit ? written.git_options : undefined });
    checkScript(definition, fromGit, report);
  }
  checkDefinitions(written, report);
  for (const [path, source] of templatesOf(definition)) {
    try {
      compileLiquid(source);
    } catch (error) {
      report.refuse(path, messageOf(error));
    }
  }
  return definition;
}

/** All that can be checked with no daemon. Throws with every problem it finds. */
export function readActionsFile(document: Record<string, unknown>): { definitions: Definition[]; warnings: Problem[] } {
  const [problems, warnings]: [Problem[], Problem[]] = [[], []];
  const file = parse(document, warnings);
  const entries = (['on', 'callable'] as const).flatMap((section) =>
    Object.entries(file[section]).map(([slug, written]) => ({ section, slug, written })),
  );
  if (entries.length === 0 || entries.length > MOST_ACTIONS) {
    refuseActions([{ path: [], message: `expected 1 to ${MOST_ACTIONS} actions, under "on" or "callable"` }]);
  }
  const definitions = entries.map(({ section, slug, written }) => {
    const report: Report = {
      refuse: (path, message) => problems.push({ path: [section, slug, ...path], message }),
      warn: (path, message) => warnings.push({ path: [section, slug, ...path], message }),
    };
    written.timeout ||= file.defaults.timeout;
    return define(outlineOf(slug, section === 'on', written, report), written, file, report);
  });
  for (const { outline } of definitions) {
    if (outline.offered === 'automatic' || !Object.hasOwn(file.on, outline.slug)) continue;
    problems.push({ path: pathOf(outline), message: `"${outline.slug}" is under "on" too; a key is used once` });
  }
  return problems.length > 0 ? refuseActions(problems) : { definitions, warnings };
}
