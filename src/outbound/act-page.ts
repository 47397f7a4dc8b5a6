import { type Refusal, refusals } from '../contract/errors.ts';
import type { Group } from '../contract/groups.ts';
import type { Endpoint, HttpReply } from '../contract/http.ts';
import { groupsNumbered } from '../engine/alerts/present.ts';
import { escapeMarkup } from '../engine/escapes.ts';
import type { Engine } from '../engine/kernel.ts';
import { ACT_PATH, readActLink } from './act-link.ts';
import { act, verbIn } from './acting.ts';
import { cleanLine } from './card.ts';
import { fit } from './fit.ts';

const MOST_SHOWN = 20;

const STYLE = [
  ':root{color-scheme:light dark}',
  'body{font:18px/1.4 system-ui,sans-serif;max-width:32em;margin:auto;padding:1em;overflow-wrap:anywhere}',
  'h1{font-size:1.4em}h2{font-size:1.1em;margin:.2em 0}',
  'section{border-left:.3em solid #888;padding-left:.7em;margin:1em 0}.firing{border-color:#d33}',
  'section p{margin:0;white-space:pre-wrap}',
  'button{display:block;width:100%;margin:.6em 0;padding:.8em;font:inherit;border:1px solid #888;border-radius:.4em}',
  'button[value=acknowledge]{padding:1.4em;font-weight:bold;background:#17692f;color:#fff}',
].join('');

function page(heading: string, ...parts: string[]): HttpReply {
  return {
    headers: {
      'content-type': 'text/html; charset=utf-8',
      // The address is the credential: it must not be cached, framed or passed on.
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
      'content-security-policy':
        "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'",
    },
    text: [
      '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="robots" content="noindex">',
      `<meta name="viewport" content="width=device-width,initial-scale=1"><title>tocsin</title><style>${STYLE}</style>`,
      `<h1>${escapeMarkup(heading)}</h1>`,
      ...parts,
      '</html>\n',
    ].join(''),
  };
}

function section(group: Group): string {
  const { number, state, severity, title, message } = group;
  const by = state === 'firing' ? '' : ` by ${group[`${state}_by`]}`;
  const [status, heading, body] = [`#${number} · ${severity} · ${state}${by}`, title, fit(message, 300)].map((text) =>
    escapeMarkup(cleanLine(text)),
  );
  return `<section class="${state}"><p>${status}</p><h2>${heading}</h2><p>${body}</p></section>`;
}

function buttons(groups: Group[], name: string): string {
  const some = (...states: string[]): boolean => groups.some(({ state }) => states.includes(state));
  if (!some('firing', 'acknowledged', 'silenced')) return '';
  const all = groups.length > 1 ? ` all ${groups.length}` : '';
  const button = (verb: string, label: string): string => `<button name="do" value="${verb}">${label}</button>`;
  const joins = groups.some(
    (each) => each.state === 'acknowledged' && each.acknowledged_by !== name && each.paged.includes(name),
  );
  const taking = some('firing', 'silenced') ? `Acknowledge${all}` : joins && 'I am on it too';
  return [
    '<form method="post">',
    taking ? button('acknowledge', taking) : '',
    button('silence', `Silence${all} for an hour`),
    button('resolve', `Resolve${all}`),
    `</form><p>You are acting as ${escapeMarkup(name)}.</p>`,
  ].join('');
}

/** Mail scanners open every link, so only a POST changes anything. */
export const actPage: Endpoint<{ engine: Engine }> = {
  methods: ['GET', 'HEAD', 'POST'],
  path: `${ACT_PATH}/:token`,
  access: 'own',
  bodyLimit: 1024,
  async handle(request, { engine }) {
    const { caller, numbers } = readActLink(await engine.view(), request.params.token ?? '');
    let heading = 'You were paged';
    if (request.method === 'POST') {
      const verb = verbIn(new URLSearchParams(request.bytes().toString()).get('do') ?? 'acknowledge');
      if (!verb)
        return { ...page('`do` is one of acknowledge, resolve and silence.'), status: refusals.invalid.status };
      heading = fit((await act(engine, caller, { verb, numbers })).text, 300);
    }
    const groups = await groupsNumbered(await engine.view(), numbers);
    const shown = groups.slice(0, MOST_SHOWN).map(section);
    // The buttons come after the first group, so that a long bundle does not push them off the screen.
    return page(heading, ...shown.slice(0, 1), buttons(groups, caller.name), ...shown.slice(1));
  },
  refuse: ({ message }: Refusal) => page(message),
};
