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

/** Builds the value for a name on first use, and keeps it. */
export function lazyByName<Value>(build: (name: string) => Value): (name: string) => Value {
  const built = new Map<string, Value>();
  return (name) => {
    const value = built.get(name) ?? build(name);
    built.set(name, value);
    return value;
  };
}
