import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readSheet } from '../../src/sheets/read.ts';
import { writeSheet } from '../../src/sheets/write.ts';
import { text, workbook } from '../support/workbooks.ts';

const columns = [
  { name: 'id', required: true },
  { name: 'fullName', required: true },
];
const read = (file, options, mostRows = 10) => readSheet(Buffer.from(file), columns, mostRows, options);
const CLEAN = 'id,fullName\n007,Zoë €\n';

/** The values of one column, or for a cell at fault its message. */
function column(kind, texts, options) {
  const file = `value;other\n${texts.map((text) => `${text};x`).join('\n')}`;
  return valuesOf(readSheet(Buffer.from(file), [{ name: 'value', required: true, kind }], 100, options));
}
const valuesOf = ({ rows }) => rows.map(({ cells, faults }) => faults[0]?.message ?? cells.value);

const PEOPLE = [text('id') + text('fullName'), text('007') + text('Zoë €')];

test.each([
  ['as it is', CLEAN],
  ['with a byte-order mark', `\ufeff${CLEAN}`],
  ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['in unmarked UTF-16', Buffer.from(CLEAN, 'utf16le')],
  ['in big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['in Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
  ['with mixed line ends', 'id,fullName\r\n007,Zoë €\r'],
  ['with other titles, order and padding', ' Full_Name , ID \n Zoë € ,"007"\n,\n\n'],
  ...[';', '\t', '|'].map((delimiter) => [`with ${JSON.stringify(delimiter)}`, CLEAN.replaceAll(',', delimiter)]),
  ['with a sep= line', `sep=~\n${CLEAN.replaceAll(',', '~')}`],
  ['with titles and a repeated header', `[Export] of "people, by id\n\n${CLEAN}ID,Full name\n`],
  [
    'as a framed SAP list',
    '01.02.2027  List  1\n-----------\n|id |fullName|\n|----------|\n|007|Zoë €   |\n-----------\n01.02.2027  List  2\n|id |fullName|',
  ],
  [
    'as a tabbed SAP list',
    '02/01/2027  List\r\n\r\n\tid\t\tfullName\tNote\r\n\r\n\t007\t\tZoë €\r\n02/01/2027\t\tList\t2',
  ],
  ['with the id kept as a formula', CLEAN.replace('007', '="007"')],
  ['with the id kept by an apostrophe', CLEAN.replace('007', "'007")],
  ['as JSON', '\ufeff [{"id":"007","fullName":"Zoë €"}]'],
  [
    'as the one visible sheet that has the columns',
    workbook({ Notes: [text('id')], Old: PEOPLE, People: [text('Title'), '', ...PEOPLE] }),
  ],
])('a file reads the same %s', (_name, file) => {
  expect(read(file).rows.map(({ cells, faults }) => ({ ...cells, faults }))).toEqual([
    { id: '007', fullName: 'Zoë €', faults: [] },
  ]);
});

test.each([
  ['nothing', '', /empty/],
  ['a Cyrillic code page', Buffer.from('id,fullName\n1,\xcf\xf0\xe8\xe2\xe5\xf2', 'latin1'), /CSV UTF-8/],
  ['UTF-8 and a stray byte', Buffer.concat([Buffer.from(CLEAN), Buffer.from([0xe9])]), /mixes/],
  ['a cut-off workbook', workbook({ People: PEOPLE }).subarray(0, 200), /not a whole xlsx/],
  ['an old or encrypted workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /no password/],
  ['two sheets that fit', workbook({ One: PEOPLE, Two: PEOPLE }), /sheet=: "One", "Two"/],
  ['a column twice', 'id,fullName,ID\n1,a,2', /each once/],
  ['a second header in another order', 'id,fullName\n1,a\nfullName,id\nb,2', /Row 3 is a second header/],
  ['JSON nested without end', '['.repeat(5000), /levels deep/],
  ['an open quote', 'id,fullName\n1,"a\n2,b', /double quotes/],
  ['one JSON object', '{"id":"1"}', /JSON array/],
  ['too many rows', `id,fullName\n${'1,a\n'.repeat(11)}`, /at most 10 rows/],
  ['a row beyond many blank ones', `id,fullName\n${'\n'.repeat(100)}1,a`, /at most 10 rows/],
])('a file with %s is refused with the cause', (_name, file, message) => {
  expect(() => read(file)).toThrow(message);
});

test('a workbook that says it unpacks past the limit is refused unread', () => {
  const zip = Buffer.from(zipSync({ part: createHash('shake256', { outputLength: 300_000 }).digest() }));
  zip.writeUInt32LE(251 * 1024 * 1024, zip.lastIndexOf('PK\x01\x02') + 24);
  expect(() => read(zip)).toThrow(/over 250 MB/);
});

test('rows have the numbers that a spreadsheet shows, and one with a cell too few or too many is at fault', () => {
  expect(read('Title\nid,fullName\n1,"two\nlines"\n\n007\n8,a,b').rows).toMatchObject([
    { number: 3, faults: [] },
    { number: 5, faults: [{ message: expect.stringMatching(/1 cells, and the header has 2/) }] },
    { number: 6, faults: [{ message: expect.stringMatching(/3 cells/) }] },
  ]);
});

test('a cell that is merged downwards counts in each of its rows', () => {
  const file = workbook(
    { People: [...PEOPLE, text('008')] },
    { merged: '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>' },
  );
  expect(read(file).rows.map(({ cells }) => cells.fullName)).toEqual(['Zoë €', 'Zoë €']);
});

test('a total under the rows is a fault, not a row', () => {
  expect(read('id,fullName\nTotal,a\nTotal,1').rows.map(({ faults }) => faults.length)).toEqual([0, 1]);
});

test('a bar inside a cell of a framed list stays in it, and a sheet can be named', () => {
  expect(read('------\n|id|fullName|\n|1 |a|b     |').rows[0].cells.fullName).toBe('a|b');
  expect(read(workbook({ One: PEOPLE, Two: [PEOPLE[0]] }), { sheet: 'two' }).rows).toEqual([]);
});

describe('numbers', () => {
  test.each([
    [
      ['1,000,000.01', '1,000', '-2'],
      ['1000000.01', '1000', '-2'],
    ],
    [
      ['1.000.000,01', '1.000', '2,5-'],
      ['1000000.01', '1000', '-2.5'],
    ],
    [
      ['0.125', '1.125'],
      ['0.125', '1.125'],
    ],
    [
      ["1'200.5", '1\u202f200', '1.2E+3', '.5'],
      ['1200.5', '1200', '1200', '0.5'],
    ],
  ])('%j are %j', (texts, values) => expect(column('decimal', texts)).toEqual(values));

  test.each([[['1.000']], [['1.000', '2.5;shifted']], [['1,000', '12']], [['1.000', '2.5', '3,5']]])(
    '%j is not guessed at',
    (texts) => {
      expect(() => column('decimal', texts)).toThrow(/Row 2, value is "1.000".*decimal=point or decimal=comma/);
    },
  );

  test('the caller can say, and then a number in the other convention is a fault', () => {
    expect(column('decimal', ['1.000', '2.5', '9 kg', '10³'], { decimal: 'comma' })).toEqual([
      '1000',
      ...Array(3).fill(expect.stringMatching(/Expected a number/)),
    ]);
  });
});

describe('dates', () => {
  test.each([
    '2027-12-31',
    '31.12.2027',
    '20271231',
    '31-Dec-27',
    'December 31, 2027',
    '31/12/2027',
    '12/31/27',
    '2027/12/31',
    '46752',
    '2027-12-31 00:00:00',
  ])('%s', (given) => expect(column('date', [given, '00.00.0000'])).toEqual(['2027-12-31', '']));

  test('day and month are settled by the column, or by the caller, and never guessed', () => {
    expect(column('date', ['1/2/2027', '13/2/2027'])[0]).toBe('2027-02-01');
    expect(column('date', ['1/2/2027', '2/13/2027'])[0]).toBe('2027-01-02');
    expect(column('date', ['1/2/2027'], { dateOrder: 'mdy' })).toEqual(['2027-01-02']);
    expect(column('date', ['1.2.2027'], { dateOrder: 'mdy' })).toEqual(['2027-01-02']);
    expect(() => column('date', ['1/2/2027', '3/3/2027'])).toThrow(/dateOrder=dmy or dateOrder=mdy/);
  });

  test.each(['30.02.2027', '31-Dec-99', '27-02-14', '2027', '2027-12-31 24:00', '2027-12-31T23:30:00Z'])(
    '%s is no date',
    (given) => {
      expect(column('date', [given])[0]).toMatch(/Expected a date/);
    },
  );

  test('a moment keeps its time and zone', () => {
    expect(
      column('moment', ['4/13/2017 3:51 PM', '2017-04-13T15:51:04.0000000Z', '13.04.2017 5:51:04+0200', '42838.5']),
    ).toEqual([
      '2017-04-13T15:51:00',
      '2017-04-13T15:51:04.0000000Z',
      '2017-04-13T05:51:04+02:00',
      '2017-04-13T12:00:00',
    ]);
  });
});

test('a column of ids that all end in .0 is at fault, and one such id among others is not', () => {
  expect(column('text', ['1000.0', '2000.0'])).toEqual(Array(2).fill(expect.stringMatching(/decimal place/)));
  expect(column('text', ['2.0', '2.1'])).toEqual(['2.0', '2.1']);
});

test('an id that a spreadsheet has rounded is a fault, and one that merely looks like a number is not', () => {
  expect(column('text', ['1.23457E+11', '12E3', '#N/A'])).toEqual([
    expect.stringMatching(/dropped digits/),
    '12E3',
    expect.stringMatching(/error/),
  ]);
});

test.each([
  ['text', '<c s="2"><v>815</v></c>', '000815'],
  ['text', '<c><v>1.2345678901234568E+17</v></c>', /dropped digits/],
  ['text', '<c s="5"><v>124</v></c>', 'B001-24'],
  ['text', '<c s="5"><v>1234567</v></c>', 'B12345-67'],
  ['text', '<c s="6"><v>1.1</v></c>', /Format it as text/],
  ['text', '<c s="1"><v>46752</v></c>', /formatted as a date/],
  ['text', '<c t="s"><v>0</v></c>', 'Rich text_x000D_'],
  ['text', '<c t="e"><v>#REF!</v></c>', /shows an error/],
  ['decimal', '<c><f>0.1+0.2</f><v>0.30000000000000004</v></c>', '0.3'],
  ['decimal', '<c><f>A1</f></c>', /calculate and save/],
  ['decimal', '<c><v>1.125</v></c>', '1.125'],
  ['decimal', '<c s="3"><v>0.03</v></c>', /percentage/],
  ['date', '<c s="4"><v>46752</v></c>', '2027-12-31'],
  ['date', '<c><v>20271231</v></c>', '2027-12-31'],
  ['moment', '<c s="1"><v>41376.66046296296</v></c>', '2017-04-13T15:51:04', true],
])('in a workbook, the %s cell %s is %s', (kind, cell, expected, from1904 = false) => {
  const strings = '<si><r><t>Rich </t></r><r><t>text_x005F_x000D_</t></r><rPh><t>reading</t></rPh></si>';
  const file = workbook({ Data: [text('value'), cell] }, { from1904, strings });
  expect(valuesOf(readSheet(file, [{ name: 'value', required: true, kind }], 10))).toEqual([
    typeof expected === 'string' ? expected : expect.stringMatching(expected),
  ]);
});

test.each(['csv', 'xlsx'])('whatever is written as %s is read back', async (format) => {
  const unit = fc.constantFrom(...'\'"=+-@,; \t\na0é[<&');
  const anyText = fc.string({ unit, minLength: 1 }).filter((each) => each.trim() === each);
  const amount = fc.constantFrom('1.125', '-999.001', '0.5', '1000', '123456789012345678.12');
  const withAmount = [...columns, { name: 'amount', required: true, kind: 'decimal' }];
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.record({ id: anyText, fullName: anyText, amount }), { maxLength: 10 }),
      async (rows) => {
        const { rows: back } = readSheet(await writeSheet(format, withAmount, rows), withAmount, 10);
        expect(back.map(({ cells }) => cells)).toEqual(rows);
      },
    ),
    { numRuns: 60 },
  );
});

test("SAP's open end is read as a day number too", () => {
  const { rows } = readSheet(Buffer.from('to\n2958465'), [{ name: 'to', required: true, kind: 'date' }], 1);
  expect(rows[0].cells.to).toBe('9999-12-31');
});
