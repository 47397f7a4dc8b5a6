import type { Feature } from '../kernel.ts';
import { actionHandlers } from './actions.ts';
import { chainHandlers } from './chain-on-call.ts';
import { chainKind } from './chains.ts';
import { askService, resume } from './escalation-set.ts';
import { annotateNext } from './forecast.ts';
import { lastResortSetting } from './last-resort.ts';
import {
  chainsBeginLate,
  chainsCountAlerts,
  chainsFollowState,
  chainsHearOfDeliveries,
  chainsHearOfLosses,
  heldChainsFollowSchedules,
  recheckHeld,
  rulesEndOnJoining,
} from './reactions.ts';
import { chainsFollowClock, chainsFollowRenames } from './upkeep.ts';

export const escalation: Feature = {
  kinds: () => [chainKind],
  settings: { last_resort: lastResortSetting },
  handlers: { ...actionHandlers, ...chainHandlers },
  jobs: [resume, askService, recheckHeld],
  reactions: [
    chainsFollowState,
    rulesEndOnJoining,
    chainsBeginLate,
    chainsCountAlerts,
    chainsHearOfDeliveries,
    chainsHearOfLosses,
    heldChainsFollowSchedules,
    chainsFollowRenames,
    chainsFollowClock,
  ],
  annotate: annotateNext,
};
