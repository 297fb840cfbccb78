// Compares JSON schemas by what they mean, so that naming one, or splitting it with allOf, is no change.

const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems'];
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems'];

export function resolved(node, root) {
  if (!node?.$ref) return node;
  const { $ref, ...beside } = node;
  const [, ...path] = $ref.split('/');
  const target = path.reduce((parent, name) => parent?.[name], root);
  if (!target) throw new Error(`${$ref} leads nowhere`);
  return { ...resolved(target, root), ...beside };
}

function merged(one, other) {
  const properties = { ...one.properties };
  for (const [name, schema] of Object.entries(other.properties ?? {})) {
    properties[name] = properties[name] ? { allOf: [properties[name], schema] } : schema;
  }
  return { ...one, ...other, properties, required: [...(one.required ?? []), ...(other.required ?? [])] };
}

/** A schema as plain alternatives, each with one type and one constant at most. */
function variantsOf(schema, root) {
  const { allOf = [], anyOf, oneOf, enum: values, type, ...own } = resolved(schema, root);
  const choices = [
    type && [type].flat().map((each) => ({ type: each })),
    values?.map((value) => ({ const: value })),
    (anyOf ?? oneOf)?.flatMap((each) => variantsOf(each, root)),
    ...allOf.map((each) => variantsOf(each, root)),
  ];
  return choices
    .filter(Boolean)
    .reduce((sofar, next) => sofar.flatMap((one) => next.map((other) => merged(one, other))), [merged({}, own)]);
}

const admits = (now, was) =>
  (!now.type || !was.type || now.type === was.type || (now.type === 'number' && was.type === 'integer')) &&
  (!('const' in now) || now.const === was.const);

/** A request body gives its defaults in words, and leaves null unsaid, so that generators keep the fields optional. */
function defaultOf(schema) {
  if ('default' in schema) return JSON.stringify(schema.default);
  return /By default, (.+)\.$/.exec(schema.description ?? '')?.[1] ?? 'null';
}

function stricter(was, now, at) {
  const tighter = [
    ...UPPER_BOUNDS.filter((bound) => now[bound] < (was[bound] ?? Number.POSITIVE_INFINITY)),
    ...LOWER_BOUNDS.filter((bound) => now[bound] > (was[bound] ?? Number.NEGATIVE_INFINITY)),
  ];
  const hasOtherDefault = defaultOf(was) !== 'null' && defaultOf(was) !== defaultOf(now);
  return [
    ...now.required.filter((name) => !was.required.includes(name)).map((name) => `${at}.${name} is newly required`),
    ...tighter.map((bound) => `${at} has a tighter ${bound}`),
    ...(hasOtherDefault ? [`${at} no longer defaults to ${defaultOf(was)}`] : []),
  ];
}

const vaguer = (was, now, at) =>
  was.required
    .filter((name) => now.properties[name] && !now.required.includes(name))
    .map((name) => `${at}.${name} may now be absent`);

/** What breaks a caller who sends (`isInput`) or reads by the older schema. The roots are what `$ref` points into. */
export function schemaBreaks(older, newer, where, { isInput, wasRoot = older, nowRoot = newer }) {
  function ofVariant(was, now, at, within) {
    const inside = (name, step) =>
      typeof was[name] === 'object' && typeof now[name] === 'object' ? of(was[name], now[name], at + step, within) : [];
    return [
      ...(isInput ? stricter : vaguer)(was, now, at),
      ...Object.entries(was.properties).flatMap(([name, field]) =>
        now.properties[name] ? of(field, now.properties[name], `${at}.${name}`, within) : [`${at}.${name} is gone`],
      ),
      ...inside('items', '[]'),
      ...inside('additionalProperties', '.*'),
    ];
  }

  function of(wasSchema, nowSchema, at, within) {
    // A schema may contain itself.
    if (within.includes(wasSchema)) return [];
    const offered = variantsOf(nowSchema, nowRoot);
    const variants = variantsOf(wasSchema, wasRoot);
    // An answer that had several types may keep to one of them, but it may not lose a named value or a shape.
    const keepsAType = variants.some((was) => was.type !== 'null' && offered.some((now) => admits(now, was)));
    const mayGo = (was) => !isInput && keepsAType && !('const' in was) && was.type !== 'object';
    return variants.flatMap((was) => {
      const [fewest] = offered
        .filter((now) => admits(now, was))
        .map((now) => ofVariant(was, now, at, [...within, wasSchema]))
        .sort((one, other) => one.length - other.length);
      if (!fewest && mayGo(was)) return [];
      return (
        fewest ?? [`${at} can no longer be ${'const' in was ? JSON.stringify(was.const) : (was.type ?? 'anything')}`]
      );
    });
  }
  return [...new Set(of(older, newer, where, []))];
}
