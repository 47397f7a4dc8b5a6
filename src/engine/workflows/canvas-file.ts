// SuperPlane's canvas file, in each of the three ways that it has named a node's kind.
import { z } from 'zod';
import { name } from '../../contract/fields.ts';
import { text, whole } from './fields.ts';

const id = text.pipe(z.string().min(1).max(200));
const named = z.object({ name: z.string() }).nullish();
const installed = z.object({ id: z.string().nullish(), name: z.string().nullish() }).nullish();
const unread = z.unknown().optional();

const node = z.strictObject({
  id,
  name: id,
  type: z.enum(['TYPE_TRIGGER', 'TYPE_ACTION', 'TYPE_COMPONENT', 'TYPE_WIDGET', 'TYPE_BLUEPRINT']),
  component: z.union([z.string(), named]).optional(),
  action: named,
  trigger: named,
  widget: named,
  configuration: z.record(z.string(), z.unknown()).nullish(),
  integration: installed,
  appInstallation: installed,
  concurrency: z.strictObject({ max: whole(1, 100_000).optional(), key: z.string().optional() }).nullish(),
  paused: z.boolean().nullish(),
  blueprint: unread,
  position: unread,
  isCollapsed: unread,
  metadata: unread,
  errorMessage: unread,
  warningMessage: unread,
});
export type WrittenNode = z.infer<typeof node>;

const edge = z.strictObject({ sourceId: id, targetId: id, channel: text.nullish() });
export type WrittenEdge = z.infer<typeof edge>;

export const canvasFile = z.strictObject({
  apiVersion: z.literal('v1').optional(),
  kind: z.literal('Canvas').optional(),
  metadata: z.object({ name, description: z.string().max(10_000).nullish() }),
  spec: z.strictObject({
    nodes: z.array(node).max(300, 'a canvas holds at most 300 nodes').nullish(),
    edges: z.array(edge).max(1000, 'a canvas holds at most 1,000 edges').nullish(),
  }),
});

export function componentOf({ component, action, trigger, widget, type }: WrittenNode): string | undefined {
  if (type === 'TYPE_BLUEPRINT') return 'blueprint';
  return (typeof component === 'string' ? component : (component ?? action ?? trigger ?? widget)?.name) || undefined;
}
