/** Splits items, in order, into batches of a bounded count and weight. */
export function batchesOf<Item>(
  items: Iterable<Item>,
  most: number,
  weight?: { of(item: NoInfer<Item>): number; most: number },
): Item[][] {
  const batches: Item[][] = [];
  let load = 0;
  for (const item of items) {
    const itemWeight = weight?.of(item) ?? 0;
    const open = batches.at(-1);
    if (open && open.length < most && load + itemWeight <= (weight?.most ?? 0)) {
      open.push(item);
      load += itemWeight;
    } else {
      batches.push([item]);
      load = itemWeight;
    }
  }
  return batches;
}
