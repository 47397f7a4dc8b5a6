import type { Feature } from '../kernel.ts';
import { chainConfig } from './chains.ts';
import { chainsFollowState, resume } from './run.ts';

export const escalation: Feature = {
  kinds: () => [{ kind: 'chains', schema: chainConfig }],
  jobs: [resume],
  reactions: [chainsFollowState],
};
