const isObject = (value) => typeof value === 'object' && value !== null;
const shown = (value) => JSON.stringify(value)?.slice(0, 200);

/** Where `now` says less than `was`, or something else. It may have more fields, but a list must keep its items. */
export function lossesOf(was, now, at = '') {
  if (now === undefined) return [`${at} is gone`];
  const isAlike = isObject(was) && isObject(now) && Array.isArray(was) === Array.isArray(now);
  if (!isAlike) return was === now ? [] : [`${at} was ${shown(was)} and is ${shown(now)}`];
  if (Array.isArray(was) && was.length !== now.length) return [`${at} had ${was.length} items and has ${now.length}`];
  return Object.entries(was).flatMap(([name, value]) => lossesOf(value, now[name], at ? `${at}.${name}` : name));
}
