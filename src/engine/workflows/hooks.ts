// The addresses at which workflows are called: one for each webhook trigger, and one for each connection.
import { Refusal } from '../../contract/errors.ts';
import type { Output, Parsed } from '../../contract/operations.ts';
import { canvasChanged } from '../../contract/workflows/index.ts';
import { newSecret } from '../ids.ts';
import type { Change, View } from '../kernel.ts';
import { publicUrl, sign } from '../links.ts';
import { seal, unseal } from '../secrets/cipher.ts';
import type { Version } from './graph.ts';
import { webhook } from './triggers/core.ts';
import { canvasNamed, liveVersion, triggersOf } from './versions.ts';

export const WEBHOOKS = '/workflows/webhooks';
export const CONNECTIONS = '/workflows/connections';
const PLACE = 'webhook secret';

export async function putHook(
  change: Change,
  owner: string,
  node: string,
  secret: string,
  token = newSecret(),
): Promise<void> {
  await change.put(
    'canvas_hooks',
    [{ owner, node, token, sealed: seal(change.engine, PLACE, secret) }],
    ['owner', 'node'],
  );
}

export function hookSecret({ engine }: View, { sealed }: { sealed: string }): string {
  return unseal(engine, PLACE, sealed);
}

export function hooksOf({ db }: View, owner: string): Promise<{ node: string; token: string; sealed: string }[]> {
  return db.selectFrom('canvas_hooks').selectAll().where('owner', '=', owner).execute();
}

/** A trigger keeps its address and secret from version to version, as long as it keeps its id. */
export async function makeHooks(change: Change, version: Version): Promise<void> {
  const made = (await hooksOf(change, version.canvas)).map(({ node }) => node);
  for (const { id, trigger } of triggersOf(version)) {
    if (trigger === webhook && !made.includes(id)) await putHook(change, version.canvas, id, newSecret());
  }
}

export function connectionUrl(view: View, name: string): string | undefined {
  const id = view.config.resource('connections', name)?.id;
  return id && `${publicUrl(view)}${CONNECTIONS}/${sign(view.engine, 'connection', [id])}`;
}

export async function webhooksOf(
  change: Change,
  asked: Parsed<'canvases.webhooks'>,
): Promise<Output<'canvases.webhooks'>> {
  const version = await liveVersion(change, await canvasNamed(change, asked.name));
  const triggers = triggersOf(version).filter(
    ({ id, name, trigger }) => trigger === webhook && [id, name, undefined].includes(asked.node),
  );
  if (triggers.length === 0) {
    throw new Refusal('not_found', `${version.name} has no webhook trigger${asked.node ? ` "${asked.node}"` : ''}.`);
  }
  const hooks: Output<'canvases.webhooks'> = [];
  for (const { id, name, settings } of triggers) {
    const hook = (await hooksOf(change, version.canvas)).find(({ node }) => node === id);
    const open = settings.authentication === 'none';
    const token = hook && !(asked.reset && open) ? hook.token : newSecret();
    const secret = hook && !asked.reset ? hookSecret(change, hook) : newSecret();
    await putHook(change, version.canvas, id, secret, token);
    const url = `${publicUrl(change)}${WEBHOOKS}/${token}`;
    hooks.push({ node: name, url, authentication: String(settings.authentication), secret: open ? null : secret });
  }
  if (asked.reset) change.emit(canvasChanged, { name: version.name, what: 'reset a webhook secret of' });
  return hooks;
}
