/** Builds a value on first use and keeps it. */
export function lazy<Value>(build: () => Value): () => Value {
  let built: { value: Value } | undefined;
  return () => {
    built ??= { value: build() };
    return built.value;
  };
}

/** Likewise, for each property of an object. A builder may use the others. */
export function lazily<Parts extends object>(
  builders: { [Name in keyof Parts]: (parts: Parts) => Parts[Name] },
): Parts {
  const parts = {} as Parts;
  for (const name of Object.keys(builders) as (keyof Parts)[]) {
    Object.defineProperty(parts, name, { get: lazy(() => builders[name](parts)) });
  }
  return parts;
}
