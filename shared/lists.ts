export type NonEmpty<Item> = readonly [Item, ...Item[]];

export function isNonEmpty<Item>(items: readonly Item[]): items is NonEmpty<Item> {
  return items.length > 0;
}

/** The item at an index that must exist, counted from the end when negative. A wrong index is a fault of ours. */
export function itemAt<Item>(items: ArrayLike<Item>, index: number): NonNullable<Item> {
  const item = items[index < 0 ? items.length + index : index];
  if (item == null) throw new RangeError(`no item ${index} among ${items.length}`);
  return item;
}

/** The items of two lists side by side, as far as the shorter goes. */
export function zip<Left, Right>(lefts: Iterable<Left>, rights: Iterable<Right>): [Left, Right][] {
  const pairs: [Left, Right][] = [];
  const others = rights[Symbol.iterator]();
  for (const left of lefts) {
    const right = others.next();
    if (right.done) break;
    pairs.push([left, right.value]);
  }
  return pairs;
}

/** Each item with the one after it. */
export function adjacentPairs<Item>(items: readonly Item[]): [earlier: Item, later: Item][] {
  return zip(items, items.slice(1));
}

/** The value under a key, which is first made if there is none. */
export function getOrAdd<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}
