import type { Service } from '../engine/delivery/service.ts';
import { webhook } from './webhook.ts';

/** Every destination type. */
export const services: readonly Service[] = [webhook];
