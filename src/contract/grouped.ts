// `Map.groupBy` is not in Node 20.

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/** Keys come in the order of their first items, and items keep their order. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const lists = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) append(lists, keyOf(item), item);
  return lists;
}
