import { standIn } from '../tocsin.ts';

export const PAGERDUTY_TOKEN = 'u+read-only';

/**
 * PagerDuty's REST API, by its documented rules: the token and version headers, paging with a cap on a page, and a 429
 * for every fifth request, with and without its headers. `routes` has, for each path, the list or object under that
 * path's key, or a function of the query that gives it.
 */
export async function pagerDutyApi(routes, { pageSize = 2, throttles = true } = {}) {
  let count = 0;
  const error = (status, message, code) => ({ status, json: { error: { message, code } } });
  return standIn(({ method, path, query, headers }) => {
    if (headers.authorization !== `Token token=${PAGERDUTY_TOKEN}`) return { status: 401 };
    if (method !== 'GET') return error(403, 'Access Denied', 2010);
    if (headers.accept !== 'application/vnd.pagerduty+json;version=2') return error(400, 'Invalid version', 2001);
    if (throttles && ++count % 10 === 0) return { status: 429 };
    if (throttles && count % 5 === 0)
      return { ...error(429, 'Rate Limit Exceeded', 2020), headers: { 'ratelimit-reset': '7' } };
    const isOverrides = path.endsWith('/overrides');
    if (isOverrides && !(query.since && query.until)) return error(400, 'Invalid Input Provided', 2001);
    const route = routes[path] ?? (isOverrides || /^(\/v3)?\/[a-z_]+$/.test(path) ? [] : undefined);
    const found = typeof route === 'function' ? route(query) : route;
    const [key, parent] = path.split('/').reverse();
    if (found === undefined) return { status: 404 };
    if (typeof found === 'number') return { status: found };
    if (!Array.isArray(found)) return { json: { [parent.slice(0, -1)]: found } };
    if (isOverrides) return { status: 201, json: { overrides: found } };
    const [offset, limit] = [Number(query.offset ?? 0), Math.min(pageSize, Number(query.limit ?? 25))];
    const more = offset + limit < found.length;
    return { json: { [key]: found.slice(offset, offset + limit), limit, offset, more, total: null } };
  });
}
