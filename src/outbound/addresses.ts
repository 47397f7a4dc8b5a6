/** `path` under a service's address. People paste the address with some or all of that path already on it. */
export function under(base: string, path: string, query: Record<string, string | number> = {}): string {
  const url = new URL(base);
  const given = url.pathname.replace(/\/+$/, '');
  const beginnings = path.split('/').map((_, count, parts) => parts.slice(0, count + 1).join('/'));
  const shared = beginnings.findLast((beginning) => given.endsWith(beginning)) ?? '';
  url.pathname = given + path.slice(shared.length);
  for (const [name, value] of Object.entries(query)) url.searchParams.append(name, String(value));
  return url.href;
}

export function isLoopback(address: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(new URL(address).hostname);
}
