import { runAction } from '../actions/launch.tsx';
import { declareFromGroups } from '../incidents/declare.ts';
import { why } from '../insight/why.tsx';
import { silenceLikeThis } from '../silences/like-this.ts';
import type { GroupAction } from './group-action.ts';
import { addResponder, escalate } from './paging-actions.ts';
import { acknowledge, attach, resolve, silence, undo } from './state-actions.ts';
import { copy, copyLink, note, openLink } from './text-actions.ts';

// biome-ignore format: one action a line
export const groupActions: readonly GroupAction[] = [
  acknowledge,
  resolve,
  silence,
  silenceLikeThis,
  undo,
  note,
  runAction,
  declareFromGroups,
  escalate,
  addResponder,
  attach,
  why,
  openLink,
  copy,
  copyLink,
];
