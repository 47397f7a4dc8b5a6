/** What happens this near to a fault may have been cut off by it: an answer not yet stored, a send not yet made. */
export const DOUBT_MS = 3000;

/**
 * Compares what senders and a person were told with what was stored and sent, and gives the breaches of each claim.
 *
 * - `accepted`: the titles that got a 2xx. Each should be announced to `channel`, and page `person` unless acknowledged.
 * - `acked`: by title, when an acknowledgment was confirmed.
 * - `groups`: `{ title, state }`, as stored.
 * - `sends`: `{ title, to, type, id, made, got }`, as the destination saw them.
 * - `recorded`: by `title to type`, when tocsin stored that the send had arrived.
 * - `faults`: `{ from, to, thaws }`. A daemon that thaws goes on with the sends that it had begun.
 */
export function breaches({ accepted, acked, groups, sends, recorded, faults }) {
  const states = new Map(groups.map(({ title, state }) => [title, state]));
  const pages = sends.filter(({ type }) => type === 'alert_group.firing');
  const paged = new Set(pages.map(({ title, to }) => `${title} ${to}`));
  const owed = [...accepted].flatMap((title) => [
    `${title} channel`,
    ...(states.get(title) === 'acknowledged' ? [] : [`${title} person`]),
  ]);
  const byThawed = ({ made, got }) =>
    faults.some(({ from, to, thaws }) => thaws && made <= from + DOUBT_MS && got >= from && got < to + DOUBT_MS);

  // An announcement that was queued before the acknowledgment still goes. A person's page goes only if it was on its way.
  const isLate = (page, at = acked.get(page.title)) =>
    page.made > at || (page.to === 'person' && page.got > at + DOUBT_MS && !byThawed(page));

  const earlier = new Map();
  const repeats = sends.flatMap((send) => {
    const key = `${send.title} ${send.to} ${send.type}`;
    const first = earlier.get(key);
    earlier.set(key, send);
    return first ? [{ key, first, send }] : [];
  });
  const wasInDoubt = ({ key, first, send }) =>
    byThawed(send) ||
    (!(recorded.get(key) < send.got) &&
      faults.some(({ from, to }) => first.got > from - DOUBT_MS && first.got < to + DOUBT_MS && send.got > from));

  return {
    repeats: repeats.length,
    found: {
      'alerts lost': [...accepted].filter((title) => !states.has(title)),
      'acks lost': [...acked.keys()].filter((title) => states.get(title) !== 'acknowledged'),
      'pages missed': owed.filter((page) => !paged.has(page)),
      'groups doubled': groups
        .filter(({ title }, at) => groups.findIndex((other) => other.title === title) < at)
        .map(({ title }) => title),
      'pages after an ack': pages.filter((page) => isLate(page)).map(({ title, to }) => `${title} ${to}`),
      'needless repeats': repeats.filter((repeat) => !wasInDoubt(repeat)).map(({ key }) => key),
      'repeats under another id': repeats.filter(({ first, send }) => first.id !== send.id).map(({ key }) => key),
    },
  };
}

/** Only the claims that were broken. */
export const broken = (history) =>
  Object.fromEntries(Object.entries(breaches(history).found).filter(([, list]) => list.length > 0));
