import { lossesOf } from './losses.ts';
import { schemaBreaks } from './schema-breaks.ts';

const AS_INPUT = { isInput: true };

function commandBreaks(was, now, at) {
  if (!now) return [`${at} is gone`];
  return [
    ...Object.entries(was).flatMap(([name, { isRequired, ...input }]) => lossesOf(input, now[name], `${at} ${name}`)),
    ...Object.keys(now)
      .filter((name) => now[name].isRequired && !was[name]?.isRequired)
      .map((name) => `${at} ${name} is newly required`),
  ];
}

function tableBreaks(was, now, at) {
  if (!now) return [`${at} is gone`];
  return [...lossesOf(was.key, now.key, `${at} key`), ...schemaBreaks(was.rowSchema, now.rowSchema, at, AS_INPUT)];
}

/** What someone who relies on the older surface would miss in the newer one. */
export function surfaceBreaks({ settings, commands, tables, ...names }, now) {
  return [
    ...schemaBreaks(settings, now.settings, 'settings', AS_INPUT),
    ...Object.entries(commands).flatMap(([name, was]) => commandBreaks(was, now.commands[name], name)),
    ...Object.entries(tables).flatMap(([name, was]) => tableBreaks(was, now.tables[name], `table ${name}`)),
    ...lossesOf(names, now),
  ];
}
