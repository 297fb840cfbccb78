import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSheet } from '../../src/sheets/read.ts';

const bytesOf = (file) => readFileSync(join(process.env.REFERENCE_DIR, file));
function read(file, kinds) {
  const columns = Object.entries(kinds).map(([name, kind]) => ({ name, kind, required: true }));
  const { rows } = readSheet(bytesOf(file), columns, 100_000);
  expect(rows.flatMap(({ faults }) => faults)).toEqual([]);
  return rows.map(({ cells }) => Object.values(cells));
}
/** The data lines, cut in the plainest way, to compare with. */
const linesOf = (file, isData, delimiter) =>
  bytesOf(file)
    .toString('latin1')
    .split(/\r?\n/)
    .filter((line) => isData.test(line))
    .map((line) => line.split(delimiter).map((cell) => cell.trim()));

test('a framed list in Latin-1', () => {
  const file = 'sap-gui-exports/pipe-list-latin1.txt';
  const rows = read(file, { Reserva: 'text', 'Data base': 'date', 'Texto breve material': 'text', UMB: 'text' });
  expect(rows.length).toBeGreaterThan(5);
  expect(rows).toEqual(
    linesOf(file, /^\|\d/, '|').map((cells) => [cells[1], cells[4].split('.').reverse().join('-'), cells[7], cells[8]]),
  );
});

test('a tabbed list with a title that stands twice', () => {
  const file = 'sap-gui-exports/tab-list-repeated-header.txt';
  const rows = read(file, { Order: 'text', Activity: 'text', 'Actl Start': 'date', 'Queue time': 'decimal' });
  const iso = (date) => date.replace(/(\d+)\/(\d+)\/(\d+)/, '$3-$1-$2');
  expect(rows.length).toBeGreaterThan(5);
  expect(rows).toEqual(
    linesOf(file, /^\t\d/, '\t').map((cells) => [cells[1], cells[2], iso(cells[6]), String(Number(cells[11]))]),
  );
  expect(() => read(file, { Order: 'text', 'Act.finish': 'date' })).toThrow(/each once/);
});

test('a tabbed list under several titles', () => {
  const file = 'sap-gui-exports/tab-list-several-titles.txt';
  const rows = read(file, { 'Serial number': 'text', Order: 'text' });
  expect(rows.length).toBeGreaterThan(5);
  expect(rows).toEqual(linesOf(file, /^\t.*\d/, '\t').map((cells) => [cells[1], cells[3]]));
});

test('a published CSV with a byte-order mark and bare carriage returns', () => {
  const kinds = {
    ID: 'text',
    Country: 'text',
    'Delivered to Client Date': 'date',
    'Line Item Quantity': 'decimal',
    'Line Item Value': 'decimal',
  };
  const rows = read('scms-delivery-history.csv', kinds);
  expect(new Set(rows.map(([id]) => id)).size).toBe(10_324);
  expect(rows[0]).toEqual(['1', "Côte d'Ivoire", '2006-06-02', '19', '551']);
  expect(rows.filter(([, , date]) => date < '2006' || date > '2016')).toEqual([]);
});
