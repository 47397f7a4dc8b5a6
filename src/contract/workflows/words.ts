/** Channels that are no error, and yet mean that the node did not get what it was after. */
export const isSetback = (channel: string): boolean => /^(fail|failed|failure|rejected|timeout)$/.test(channel);
