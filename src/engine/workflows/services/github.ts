import { z } from 'zod';
import { DAY, MINUTE, SECOND } from '../../../contract/duration.ts';
import { header } from '../../../contract/http.ts';
import type { Fields } from '../../../contract/json.ts';
import { searchPattern } from '../../../languages/regex.ts';
import { inUrl } from '../escapes.ts';
import { among, anyOf, namedTexts, word } from '../fields.ts';
import { defineNode, defineTrigger, dig, emit, type Outcome } from '../kinds.ts';
import { calling, later, listAt, type Service, ServiceError, signs } from './service.ts';

export const github: Service = {
  type: 'github',
  url: 'https://api.github.com',
  headers: (token) => ({ authorization: `Bearer ${token}`, accept: 'application/vnd.github+json' }),
  check: (api) => api('/rate_limit'),
  webhooks: {
    isSigned: (request, secret) =>
      signs(header(request, 'x-hub-signature-256')?.replace('sha256=', ''), secret, request),
    read: (data, request) => ({
      id: header(request, 'x-github-delivery'),
      type: `github.${header(request, 'x-github-event')}`,
      title: String(dig(data, 'release.name') ?? dig(data, 'head_commit.message') ?? ''),
      data,
    }),
  },
};

const repository = word.describe('`name`, or `owner/name`');
const isRepository = (wanted: string, data: Fields): boolean =>
  among([wanted], dig(data, 'repository.name'), dig(data, 'repository.full_name'));

function isPattern(source: string): boolean {
  try {
    return Boolean(searchPattern(source));
  } catch {
    return false;
  }
}

/** `**` crosses folders, and `*` does not. The last glob that matches decides, and `!` before it excludes. */
function isWanted(globs: string[], path: string): boolean {
  const parts: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };
  const pattern = (glob: string): string => glob.replace(/\*\*\/?|[^\w/]/g, (part) => parts[part] ?? `\\Q${part}\\E`);
  const last = globs.findLast((glob) => searchPattern(`^${pattern(glob.replace(/^!/, ''))}$`)(path));
  return last === undefined ? globs.every((glob) => glob.startsWith('!')) : !last.startsWith('!');
}

export const onPush = defineTrigger({
  name: 'github.onPush',
  about: 'A push to a GitHub repository',
  service: 'github',
  hears: 'github',
  fields: z.object({
    repository,
    refs: anyOf(
      z
        .object({ type: z.enum(['equals', 'notEquals', 'matches']), value: word })
        .refine(({ type, value }) => type !== 'matches' || isPattern(value), 'the value is not an RE2 pattern'),
    ).describe('Any one of them'),
    paths: anyOf(word).describe('Globs; a changed file must match'),
  }),
  example: {
    type: 'github.push',
    data: { ref: 'refs/heads/main', repository: { full_name: 'acme/shop' }, head_commit: { message: 'Fix checkout' } },
  },
  accepts({ repository: wanted, refs, paths }, { type, data }) {
    if (type !== 'github.push' || data.deleted || !isRepository(wanted, data)) return false;
    const ref = String(data.ref);
    const fits = refs.some((each) =>
      each.type === 'matches' ? searchPattern(each.value)(ref) : (each.value === ref) === (each.type === 'equals'),
    );
    const files = listAt(data, 'commits').flatMap(({ added, modified, removed }) => [added, modified, removed].flat());
    const touched = paths.length === 0 || files.some((file) => typeof file === 'string' && isWanted(paths, file));
    return (fits || refs.length === 0) && touched;
  },
});

export const onRelease = defineTrigger({
  name: 'github.onRelease',
  about: 'A release in a GitHub repository',
  service: 'github',
  hears: 'github',
  fields: z.object({ repository, actions: anyOf(word).describe('Such as published') }),
  example: {
    type: 'github.release',
    data: {
      action: 'published',
      release: { name: 'Spring', tag_name: 'v2.0.0' },
      repository: { full_name: 'acme/shop' },
    },
  },
  accepts: (settings, { type, data }) =>
    type === 'github.release' && isRepository(settings.repository, data) && among(settings.actions, data.action),
});

const fields = z.object({ repository, workflowFile: word, ref: word, inputs: namedTexts.default([]) });

interface Memo {
  failures?: number;
  /** The workflow's newest run before ours. GitHub does not say which run a dispatch began, so ours is the next. */
  after?: number;
  sentAt?: number;
  id?: number;
}

export const runWorkflow = defineNode({
  name: 'github.runWorkflow',
  about: 'Starts a GitHub Actions workflow, and waits up to three days for its end',
  service: 'github',
  fields,
  filling: { repository: 'fixed' },
  channels: ['passed', 'failed'],
  example: {
    type: 'github.workflow.finished',
    data: {
      workflow_run: { id: 30433642, conclusion: 'success', html_url: 'https://github.com/acme/shop/actions/runs/1' },
    },
  },
  alsoReads: ({ workflow_run }) => workflow_run,
  reach: calling<z.infer<typeof fields>, Memo>(github, async (api, reaching, link): Promise<Outcome<Memo>> => {
    const { settings, view, interrupted } = reaching;
    const { failures: _, ...memo } = reaching.memo ?? {};
    const full = settings.repository.includes('/')
      ? settings.repository
      : link.owner && `${link.owner}/${settings.repository}`;
    if (!full) throw new Error(`write the repository as owner/name, or give the connection ${link.name} an \`owner\``);
    const actions = `/repos/${full}/actions`;
    const workflow = `${actions}/workflows/${inUrl(settings.workflowFile.split('/').at(-1) ?? '', '')}`;
    const ref = settings.ref.replace(/^refs\/(heads|tags)\//, '');
    const dispatched = async (): Promise<number[]> => {
      const runs = await api(`${workflow}/runs?event=workflow_dispatch&branch=${inUrl(ref, '?')}&per_page=20`);
      return listAt(runs, 'workflow_runs').map(({ id }) => Number(id));
    };

    if (memo.after === undefined) return { reach: view.now, memo: { after: Math.max(0, ...(await dispatched())) } };
    if (memo.sentAt === undefined) {
      // When it is not known whether the dispatch arrived, it is looked for and never sent twice.
      const json = { ref, inputs: Object.fromEntries(settings.inputs.map(({ name, value }) => [name, value])) };
      const unsure = (error: unknown): Fields => {
        if (error instanceof ServiceError && error.passing && error.status !== 429) return {};
        throw error;
      };
      const said = interrupted ? {} : await api(`${workflow}/dispatches`, { method: 'POST', json }).catch(unsure);
      const id = Number(said.workflow_run_id) || undefined;
      return { reach: later(view, 3 * SECOND), memo: { ...memo, sentAt: view.now, id }, note: 'dispatched' };
    }
    const id = memo.id ?? Math.min(...(await dispatched()).filter((each) => each > (memo.after ?? 0)));
    if (!Number.isFinite(id)) {
      if (view.now - memo.sentAt > 5 * MINUTE)
        throw new Error('no run began within 5 minutes; it was not asked for again');
      return { reach: later(view, 5 * SECOND), memo, note: 'waits for GitHub to start it' };
    }
    const run = await api(`${actions}/runs/${id}`);
    if (run.status === 'completed') {
      const channel = run.conclusion === 'success' ? 'passed' : 'failed';
      return emit(channel, 'github.workflow.finished', { workflow_run: run }, String(run.html_url));
    }
    if (view.now - memo.sentAt > 3 * DAY) throw new Error(`${run.html_url} has not ended in three days`);
    return { reach: later(view, 15 * SECOND), memo: { ...memo, id }, note: `${run.status}: ${run.html_url}` };
  }),
});
