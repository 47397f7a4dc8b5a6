import { isUtf8 } from 'node:buffer';
import {
  CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  parseDocument,
  visit,
} from 'yaml';
import { formatProblem, messageOf, type Path, type Problem, Refusal } from '../contract/errors.ts';
import { decodeText } from '../contract/text.ts';
import { readBytes } from './files.ts';

const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** Undoes what pasting from a web page or a chat does: a code fence, and no-break spaces in the syntax. */
function asTyped(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/^```\w*(\n.*\n)```\s*$/s, '$1')
    .replace(/^[ \u00a0-]*(?:[\w.-]+:\u00a0)?/gm, (start) => start.replaceAll('\u00a0', ' '));
}

/** Each takes about a kilobyte once parsed. */
const MOST_NODES = 1_000_000;
const NODES = new Set([
  'scalar',
  'single-quoted-scalar',
  'double-quoted-scalar',
  'alias',
  'flow-map-start',
  'flow-seq-start',
  'seq-item-ind',
]);

function hasTooManyNodes(text: string): boolean {
  if (text.length <= MOST_NODES) return false;
  let count = 0;
  for (const token of new Lexer().lex(text))
    if (NODES.has(CST.tokenType(token) ?? '') && ++count > MOST_NODES) return true;
  return false;
}

/** The library's own search compares each key with every other, which takes minutes for a long map. */
function repeatedKey(document: Document): { pos: [number]; code: string; message: string } | undefined {
  const places: number[] = [];
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) places.push(key.range?.[0] ?? 0);
        seen.add(key.value);
      }
    },
  });
  if (places.length === 0) return undefined;
  return { pos: [places.reduce((a, b) => Math.min(a, b))], code: 'DUPLICATE_KEY', message: 'Map keys must be unique' };
}

/** A YAML or JSON file that can say on which line a value stands. */
export class YamlFile {
  private readonly lines = new LineCounter();
  readonly document: Document;

  /** Says so through `remark` when letters had to be guessed, since no file names its code page. */
  static async read(file: string, remark?: (text: string) => void): Promise<YamlFile> {
    const [name, bytes] = [file === '-' ? 'stdin' : file, await readBytes(file)];
    const text = decodeText(bytes);
    const isUtf16 = bytes.includes(0);
    if (!isUtf16 && !isUtf8(bytes)) {
      const lines = bytes.toString('latin1').split('\n');
      const line = lines.findIndex((each) => !isUtf8(Buffer.from(each, 'latin1')));
      remark?.(`warning: ${name}:${line + 1}: this is not UTF-8, so letters may be misread; save the file as UTF-8`);
    }
    return new YamlFile(name, text);
  }

  constructor(
    readonly name: string,
    text: string,
  ) {
    const source = asTyped(text);
    if (hasTooManyNodes(text))
      throw new Refusal('too_large', `${name} holds more than ${MOST_NODES} keys and values; split it.`);
    this.document = parseDocument(source, {
      lineCounter: this.lines,
      merge: true,
      prettyErrors: false,
      uniqueKeys: false,
    });
    const error = this.document.errors[0] ?? repeatedKey(this.document);
    if (!error) return;
    const hints: Record<string, string> = {
      MULTIPLE_DOCS: 'a file holds one document; remove the "---" line',
      DUPLICATE_KEY: `${/^[^:\n]{0,100}/.exec(source.slice(error.pos[0]))} is given twice; rename or remove one`,
      RESOURCE_EXHAUSTION: 'it nests too deeply',
      TAB_AS_INDENT: 'Tabs cannot indent YAML; replace them with spaces, two for each level',
    };
    // After spaces, or in a block of text, the parser calls a tab bad indentation.
    const line = source.slice(source.lastIndexOf('\n', error.pos[0]) + 1);
    const code = error.code === 'BAD_INDENT' && /^ *\t/.test(line) ? 'TAB_AS_INDENT' : error.code;
    throw new Refusal('invalid', `${this.at(error.pos[0])}: ${hints[code] ?? error.message}`);
  }

  /** Puts the environment into `${VAR}` and `${VAR:-default}`; `$${VAR}` stays as `${VAR}`. Values never become syntax. */
  expand(environment: NodeJS.ProcessEnv): this {
    const unset: string[] = [];
    visit(this.document, {
      Scalar: (_, node) => {
        if (typeof node.value !== 'string') return;
        node.value = node.value.replace(VARIABLE, (whole, escaped, name, fallback) => {
          if (escaped) return whole.slice(1);
          const value = fallback === undefined ? environment[name] : environment[name] || fallback;
          if (value === undefined) {
            unset.push(
              `${this.at(node.range?.[0] ?? 0)}: ${name} is not set; export it, or write \${${name}:-default}`,
            );
          }
          return value ?? '';
        });
      },
    });
    if (unset.length > 0) throw new Refusal('invalid', unset.join('\n'));
    return this;
  }

  /** Its top-level keys and values. */
  fields(): Record<string, unknown> {
    if (!isMap(this.document.contents)) {
      const found = this.document.contents
        ? 'expected keys and values at the top, such as "users:"'
        : 'the file is empty';
      throw new Refusal('invalid', `${this.name}:1: ${found}`);
    }
    try {
      return JSON.parse(JSON.stringify(this.document.toJS({ maxAliasCount: 1000 })));
    } catch (error) {
      throw new Refusal('invalid', `${this.name}: ${messageOf(error).split('\n')[0]}`);
    }
  }

  /** `team.yaml:12: chains[0].steps[1].wait: ...` */
  describe(problem: Problem): string {
    const place = problem.path.length > 0 ? this.at(this.offsetOf(problem.path)) : this.name;
    return `${place}: ${formatProblem(problem)}`;
  }

  /** Runs `work`, and rewords a refusal's problems by file and line. */
  async locating<Result>(work: () => Promise<Result> | Result): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Refusal) || error.problems.length === 0) throw error;
      const lineOf = ({ path }: Problem): number => this.lines.linePos(this.offsetOf(path)).line;
      const problems = error.problems
        .map((problem) => ({ ...problem, line: lineOf(problem) }))
        .sort((a, b) => a.line - b.line);
      throw new Refusal(error.code, problems.map((problem) => this.describe(problem)).join('\n'), problems);
    }
  }

  private at(offset: number): string {
    return `${this.name}:${this.lines.linePos(offset).line}`;
  }

  /** Of the deepest part of the path that the file has. */
  private offsetOf(path: Path): number {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const key of path) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
        : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      const marker = pair?.key ?? node;
      if (!isNode(marker)) break;
      offset = marker.range?.[0] ?? offset;
    }
    return offset;
  }
}

/** The reverse of `expand`, for text that only looks like a variable. */
export function escapeVariables(yaml: string): string {
  return yaml.replace(/\$\{[A-Za-z_]\w*(?::-[^}]*)?\}/g, '$$$&');
}
