import type { DeliveryStatus } from '../../contract/deliveries.ts';
import type { Message } from './service.ts';

export interface DeliveryRow {
  id: number;
  key: string;
  group_number: number | null;
  destination: string;
  person: string | null;
  channel: string | null;
  news: Message['news'];
  status: DeliveryStatus;
  /** The bundle that it is waiting for. */
  held_for: string | null;
  attempts: number;
  error: string | null;
  receipt: string | null;
  /** The message, as JSON. */
  page: string;
  created_at: number;
  updated_at: number;
}

/** How busy one phone has been with one kind of news. */
export interface PaceRow {
  bundle: string;
  sent: number;
  until_at: number;
}

/** Exists only while a destination's latest attempt is one that failed. */
export interface FailingRow {
  destination: string;
  failures: number;
  /** Those among the failures after which tocsin gave the message up. */
  given_up: number;
  since: number;
  error: string;
  raised_at: number | null;
}

declare module '../../store/tables.ts' {
  interface Tables {
    deliveries: DeliveryRow;
    delivery_paces: PaceRow;
    failing_destinations: FailingRow;
  }
}

/** One group's messages to one recipient. */
export function laneOf({ group_number, destination, person, channel }: DeliveryRow): string {
  return JSON.stringify([group_number, destination, person, channel]);
}

/** What every event about a delivery says of it. */
export function factsOf(
  { id, destination, person, channel, news }: DeliveryRow,
  attempt: number,
): Pick<DeliveryRow, 'destination' | 'person' | 'channel' | 'news'> & { delivery: number; attempt: number } {
  return { delivery: id, destination, person, channel, news, attempt };
}
