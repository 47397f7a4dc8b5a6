import type { Message } from './service.ts';

export interface DeliveryRow {
  id: number;
  key: string;
  group_number: number | null;
  destination: string;
  person: string | null;
  channel: string | null;
  news: Message['news'];
  /** `dropped`: no longer worth sending by the time its turn came. */
  status: 'queued' | 'delivered' | 'failed' | 'dropped';
  attempts: number;
  error: string | null;
  receipt: string | null;
  /** The message, as JSON. */
  page: string;
  created_at: number;
  updated_at: number;
}

declare module '../../store/tables.ts' {
  interface Tables {
    deliveries: DeliveryRow;
  }
}

/** One group's messages to one recipient. */
export function laneOf({ group_number, destination, person, channel }: DeliveryRow): string {
  return JSON.stringify([group_number, destination, person, channel]);
}
