import { header } from '../../contract/http.ts';
import type { Wire } from '../../contract/oncall/wire.ts';
import { publicUrl } from '../../engine/links.ts';
import type { Asking } from './route.ts';

const MOST_PER_PAGE = 100;

/** Clients follow these links with their token, so they lead back to wherever the client found the daemon. */
function linkTo({ request, view }: Asking, page: number): string {
  const known = publicUrl(view);
  const reached = `${new URL(view.engine.parts.url).protocol}//${header(request, 'host')}`;
  const direct = !view.config.settings.public_url && URL.canParse(reached);
  const url = new URL((direct ? reached : known) + request.url);
  url.searchParams.set('page', String(page));
  return url.href;
}

/** One page of `count` things. A page past the end is the last. */
export async function pageOf(
  asking: Asking,
  count: number,
  read: (offset: number, limit: number) => Promise<unknown[]>,
  usualSize = 50,
): Promise<Wire> {
  const size = asking.count('perpage', usualSize, Math.max(MOST_PER_PAGE, usualSize));
  const total = Math.max(1, Math.ceil(count / size));
  const page = asking.count('page', 1, total);
  return {
    count,
    next: page < total ? linkTo(asking, page + 1) : null,
    previous: page > 1 ? linkTo(asking, page - 1) : null,
    results: await read((page - 1) * size, size),
    current_page_number: page,
    page_size: size,
    total_pages: total,
  };
}

export function pageFrom(asking: Asking, all: unknown[], usualSize?: number): Promise<Wire> {
  return pageOf(asking, all.length, async (offset, limit) => all.slice(offset, offset + limit), usualSize);
}

/** The rows of a query, counted. */
export async function counted(query: { executeTakeFirst(): Promise<{ count: unknown } | undefined> }): Promise<number> {
  return Number((await query.executeTakeFirst())?.count ?? 0);
}
