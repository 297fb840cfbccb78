/** A map key for several values that cannot collide, whatever they contain. */
export function compositeKey(...parts: readonly (string | null)[]): string {
  return JSON.stringify(parts);
}

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Code-unit order: the same on every machine, and right for ISO dates. */
export function compareText(one: string, other: string): number {
  return Number(one > other) - Number(one < other);
}
