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

/** Batches of a stream, which is read no further than the batch that is asked for. */
export async function* inBatches<Item>(items: AsyncIterable<Item>, most: number): AsyncIterable<Item[]> {
  let batch: Item[] = [];
  for await (const item of items) {
    if (batch.push(item) < most) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
