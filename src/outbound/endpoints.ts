import type { Endpoint } from '../contract/http.ts';
import type { Engine } from '../engine/kernel.ts';
import { actPage } from './act-page.ts';
import { keyPress, textReply } from './twilio/callbacks.ts';

/** Where answers to pages arrive. Each checks a signature of its own. */
export const answerEndpoints: readonly Endpoint<{ engine: Engine }>[] = [actPage, keyPress, textReply];
