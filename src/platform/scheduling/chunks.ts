/** Splits items, in order, into chunks of a bounded count and weight. */
export function chunksOf<Item>(
  items: Iterable<Item>,
  most: number,
  weight?: { of(item: NoInfer<Item>): number; most: number },
): Item[][] {
  const chunks: Item[][] = [];
  let load = 0;
  for (const item of items) {
    const itemWeight = weight?.of(item) ?? 0;
    const open = chunks.at(-1);
    if (open && open.length < most && load + itemWeight <= (weight?.most ?? 0)) {
      open.push(item);
      load += itemWeight;
    } else {
      chunks.push([item]);
      load = itemWeight;
    }
  }
  return chunks;
}

/** Chunks of a stream, which is read no further than the chunk that is asked for. */
export async function* inChunks<Item>(items: AsyncIterable<Item>, most: number): AsyncIterable<Item[]> {
  let chunk: Item[] = [];
  for await (const item of items) {
    if (chunk.push(item) < most) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}
