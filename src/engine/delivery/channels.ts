import type { Destination } from '../../contract/deliveries.ts';
import type { User } from '../../contract/people.ts';
import { CHANNELS, type Channel } from '../../contract/personal-rules.ts';
import type { Config } from '../config/config.ts';
import type { Parts } from '../kernel.ts';
import type { Service } from './service.ts';

export interface Setup {
  config: Config;
  engine: { parts: Parts };
}

export function serviceOf(
  { config, engine }: Setup,
  name: string,
): { destination: Destination; service: Service } | undefined {
  const destination = config.get('destinations', name);
  const service = engine.parts.services.find(({ type }) => type === destination?.type);
  return destination && service && { destination, service };
}

/** How one of a person's channels reaches them. */
export interface Line {
  channel: Channel;
  destination: string;
  address: string;
}

const carriersOf = (_: Config): Map<Channel, string | undefined> => new Map();

/** The first destination in the config that can carry this channel. */
export function carrierOf(setup: Setup, channel: Channel): string | undefined {
  const carriers = setup.config.derive(carriersOf);
  if (!carriers.has(channel)) {
    const carries = (name: string): boolean => {
      const found = serviceOf(setup, name);
      return Boolean(found?.service.channels?.(found.destination).includes(channel));
    };
    carriers.set(channel, setup.config.names('destinations').find(carries));
  }
  return carriers.get(channel);
}

function addressOf({ email, contacts }: User, channel: Channel): string | undefined {
  if (channel === 'email') return email;
  return contacts?.[channel === 'sms' || channel === 'call' ? 'phone' : channel];
}

/** The channels on which a person has an address, whether or not a destination carries them. */
export function channelsOf(user: User): Channel[] {
  return CHANNELS.filter((channel) => addressOf(user, channel));
}

/** The line, or why there is none. */
export function lineTo(setup: Setup, user: User, channel: Channel): Line | string {
  const address = addressOf(user, channel);
  if (!address) {
    const missing = { email: 'email address', sms: 'phone number', call: 'phone number' }[channel as string];
    return `no ${missing ?? `${channel} contact`}`;
  }
  const destination = carrierOf(setup, channel);
  return destination ? { channel, destination, address } : 'no destination carries it';
}
