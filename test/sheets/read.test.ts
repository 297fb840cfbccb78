import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeCsv } from '../../src/sheets/csv.ts';
import { readSheet } from '../../src/sheets/read.ts';

const columns = [
  { name: 'id', required: true },
  { name: 'fullName', required: true },
];
const read = (file, mostRows = 10) => readSheet(Buffer.from(file), columns, mostRows);
const CLEAN = 'id,fullName\n007,Zoë\n';

test.each([
  ['as it is', CLEAN],
  ['with a byte-order mark', `\ufeff${CLEAN}`],
  ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['in big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['with mixed line ends', 'id,fullName\r\n007,Zoë\r'],
  ['with other titles, order and padding', ' Full_Name , ID \n Zoë ,"007"\n,\n\n'],
  ['as JSON', '\ufeff [{"id":"007","fullName":"Zoë"}]'],
])('a file reads the same %s', (_name, file) => {
  expect(read(file).rows.map(({ cells, fault }) => ({ ...cells, fault }))).toEqual([{ id: '007', fullName: 'Zoë' }]);
});

test.each([
  ['nothing', '', /empty/],
  ['a legacy code page', Buffer.from(CLEAN, 'latin1'), /CSV UTF-8/],
  ['a workbook', 'PK\x03\x04', /workbook/],
  ['semicolons', 'id;fullName\n1;a', /separated by commas/],
  ['a column twice', 'id,fullName,ID\n1,a,2', /must name the columns/],
  ['an open quote', 'id,fullName\n1,"a\n2,b', /double quotes/],
  ['one JSON object', '{"id":"1"}', /JSON array/],
  ['too many rows', `id,fullName\n${'1,a\n'.repeat(11)}`, /at most 10 rows/],
  ['a row beyond many blank ones', `id,fullName\n${'\n'.repeat(30)}1,a`, /at most 10 rows/],
])('a file with %s is refused with the cause', (_name, file, message) => {
  expect(() => read(file)).toThrow(message);
});

test('a row with a cell too few is not taken as having a blank one', () => {
  expect(read('id,fullName\n007').rows[0].fault).toMatch(/1 cells, and the header has 2/);
});

test('whatever text is written is read back', () => {
  const unit = fc.constantFrom(...'\'"=+-@,; \t\r\na0é[');
  const text = fc.string({ unit, minLength: 1 }).filter((each) => each.trim() === each);
  fc.assert(
    fc.property(text, text, (id, fullName) => {
      expect(read(writeCsv(['id', 'fullName'], [{ id, fullName }])).rows[0].cells).toEqual({ id, fullName });
    }),
    { numRuns: 1000 },
  );
});
