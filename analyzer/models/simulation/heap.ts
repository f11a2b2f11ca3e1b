export interface HeapItem {
  key: number;
  /** Where the heap has it, so that it can be moved or taken out. */
  heapIndex: number;
}

/** A binary heap with the least key first. An item is in one heap at a time. */
export class Heap<Item extends HeapItem> {
  readonly items: Item[] = [];

  /** Only when there is an item. */
  least(): Item {
    return this.items[0]!;
  }

  push(item: Item): void {
    this.settle(item, this.items.push(item) - 1);
  }

  remove(item: Item): void {
    const last = this.items.pop()!;
    if (last !== item) this.settle(last, item.heapIndex);
  }

  /** After the item's key has changed. */
  update(item: Item): void {
    this.settle(item, item.heapIndex);
  }

  private settle(item: Item, start: number): void {
    const { items } = this;
    const { key } = item;
    let index = start;
    while (index > 0) {
      const parent = items[(index - 1) >> 1]!;
      if (parent.key <= key) break;
      items[index] = parent;
      parent.heapIndex = index;
      index = (index - 1) >> 1;
    }
    for (let child = 2 * index + 1; child < items.length; child = 2 * index + 1) {
      if (child + 1 < items.length && items[child + 1]!.key < items[child]!.key) child++;
      const smaller = items[child]!;
      if (smaller.key >= key) break;
      items[index] = smaller;
      smaller.heapIndex = index;
      index = child;
    }
    items[index] = item;
    item.heapIndex = index;
  }
}
