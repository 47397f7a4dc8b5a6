import type { Stay } from '../../people/presence.ts';

/** Who was at a console, for times that never go back. */
export function presenceIn(stays: readonly Stay[]): (time: number) => Set<string> {
  const coming = stays.toSorted((a, b) => b.from_at - a.from_at);
  let begun: Stay[] = [];
  return (time) => {
    while ((coming.at(-1)?.from_at ?? Number.POSITIVE_INFINITY) <= time) begun.push(coming.pop() as Stay);
    begun = begun.filter(({ to_at }) => to_at > time);
    return new Set(begun.map(({ user_name }) => user_name));
  };
}
