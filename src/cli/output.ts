import { stripVTControlCharacters } from 'node:util';

/** Text from the API may be anyone's, and must not steer the terminal. */
function safe(text: string): string {
  return stripVTControlCharacters(text).replace(/\p{Cc}/gu, ' ');
}

export function say(...lines: readonly string[]): void {
  for (const line of lines) console.log(safe(line));
}

export function complain(...lines: readonly string[]): void {
  for (const line of lines) console.error(safe(line));
}

type Cell = string | number | boolean | null | undefined;

/** Aligned lines, with the first row's keys as titles. None for no rows. */
export function table(rows: readonly Record<string, Cell>[]): string[] {
  if (!rows[0]) return [];
  const titles = Object.keys(rows[0]);
  const lines = [
    titles.map((title) => title.toUpperCase()),
    ...rows.map((row) => titles.map((title) => safe(String(row[title] ?? '-')))),
  ];
  const widths = titles.map((_, at) => lines.reduce((widest, cells) => Math.max(widest, cells[at]?.length ?? 0), 0));
  return lines.map((cells) =>
    cells
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

const BAR_WIDTH = 30;

/** Draws on standard error, and only for a person. */
export function progress(what: string, done: number, total: number): void {
  if (!process.stderr.isTTY || total === 0) return;
  const bar = '#'.repeat(Math.floor((done / total) * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
  process.stderr.write(`\r${what} [${bar}] ${done}/${total}${done === total ? '\n' : ''}`);
}
