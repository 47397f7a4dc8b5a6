import { z } from 'zod';
import { Refusal } from '../../../contract/errors.ts';
import type { Fields } from '../../../contract/json.ts';
import { didYouMean } from '../../../contract/suggest.ts';
import { text, word } from '../fields.ts';
import { mapTexts, templateOf } from '../filling.ts';
import { defineTrigger } from '../kinds.ts';

const parameter = z.object({
  name: word,
  type: z.enum(['string', 'number', 'boolean', 'select']).default('string'),
  options: z.array(z.union([text, z.object({ value: text }).transform(({ value }) => value)])).optional(),
  defaultString: z.string().nullish(),
  defaultNumber: z.number().nullish(),
  defaultBoolean: z.boolean().nullish(),
});
type Parameter = z.infer<typeof parameter>;

const template = z.object({
  name: word,
  payload: z.unknown().optional(),
  parameters: z.array(parameter).max(50).default([]),
});
export type Template = z.infer<typeof template>;

export function defaultOf(each: Parameter): unknown {
  if (each.type === 'number') return each.defaultNumber ?? null;
  return (each.type === 'boolean' ? each.defaultBoolean : each.defaultString) ?? null;
}

function valueFor(each: Parameter, given: unknown): unknown {
  const value = given ?? defaultOf(each);
  const refuse = (why: string): never => {
    throw new Refusal('invalid', `The parameter ${each.name} ${why}.`);
  };
  if (value === null) refuse('has no default, so give it a value');
  const written = String(value);
  if (each.type === 'number')
    return written.trim() && Number.isFinite(Number(written)) ? Number(written) : refuse('takes a number');
  if (each.type === 'boolean')
    return /^(true|false)$/.test(written) ? written === 'true' : refuse('takes true or false');
  const { options = [] } = each;
  return options.length === 0 || options.includes(written)
    ? written
    : refuse(`cannot be "${written}"${didYouMean(written, options)}`);
}

/** With no templates, the parameters are the payload. */
export function manualPayload(templates: Template[], name: string | undefined, given: Fields, now: number): unknown {
  const chosen = name === undefined ? templates[0] : templates.find((each) => each.name === name);
  if (!chosen && name === undefined) return given;
  if (!chosen)
    throw new Refusal(
      'invalid',
      `There is no template "${name}"${didYouMean(
        name ?? '',
        templates.map((each) => each.name),
      )}.`,
    );
  const names = chosen.parameters.map((each) => each.name);
  const stranger = Object.keys(given).find((key) => !names.includes(key));
  if (stranger)
    throw new Refusal('invalid', `${chosen.name} has no parameter "${stranger}"${didYouMean(stranger, names)}.`);
  const parameters = Object.fromEntries(chosen.parameters.map((each) => [each.name, valueFor(each, given[each.name])]));
  return mapTexts(chosen.payload ?? parameters, [], (source) => templateOf(source).evaluate({ parameters }, { now }));
}

export const manual = defineTrigger({
  name: 'start',
  aliases: ['manual'],
  about: 'Someone starts it, from the console or with `tocsin runs start`',
  fields: z.object({
    templates: z.array(template).max(50).default([]).describe('A payload may use {{ parameters.NAME }}'),
  }),
  example: { type: 'manual.run', data: { service: 'checkout' } },
});

const headerName = z.string().regex(/^[\w-]+$/, "expected a header's name");

const webhookFields = z.object({
  authentication: z.enum(['signature', 'bearer', 'header_token', 'none']).default('signature'),
  signatureHeader: headerName.default('X-Signature-256').describe('Holds the hex HMAC-SHA256 of the body'),
  headerName: headerName.default('X-Webhook-Token').describe('For header_token'),
});
export type WebhookSettings = z.infer<typeof webhookFields>;

export const webhook = defineTrigger({
  name: 'webhook',
  about: 'A POST to its own address; `tocsin canvases webhooks` gives that and the secret',
  fields: webhookFields,
  example: { type: 'webhook', data: { body: { event: 'deploy' }, headers: { 'X-Event': ['deploy'] } } },
});

export const onError = defineTrigger({
  name: 'onError',
  about: 'A node of this canvas fails, in a run that no error began',
  hears: 'error',
  fields: z.object({}),
  example: {
    type: 'onError.triggered',
    data: {
      node: { id: 'check', name: 'Is it down?', component: 'if' },
      error: { reason: 'error', message: 'cannot read "status" of nil' },
      run: { id: 12 },
      root: { type: 'manual.run', data: {} },
      payloads: { Start: { type: 'manual.run', data: {} } },
    },
  },
});
