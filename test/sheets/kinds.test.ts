import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { isHeavyFile, readSheet } from '../../src/sheets/read.ts';
import { htmlOf, OTHER_FORMATS, text, workbook } from '../support/workbooks.ts';

const read = (file, kinds, more) =>
  readSheet(
    Buffer.from(file),
    Object.entries(kinds).map(([name, kind]) => ({ name, kind, required: true, ...more })),
    100,
  );
/** Each row's values, or its first fault. */
const shown = ({ rows }) => rows.map(({ cells, faults }) => faults[0]?.message ?? Object.values(cells).join('|'));
const inCsv = (kind, values, more) =>
  shown(read(`key;value\n${values.map((value) => `k;${value}`).join('\n')}`, { key: 'text', value: kind }, more));
const inWorkbook = (kind, cells, options) =>
  shown(read(workbook({ Data: [text('value'), ...cells] }, options), { value: kind }, { isAmount: true }));

describe.each(Object.entries(OTHER_FORMATS))('a file in the format %s', (_format, write) => {
  test('keeps its zeros, letters, numbers and dates', () => {
    const rows = [
      ['Stock list'],
      ['id', 'name', 'price', 'day'],
      ['0042', 'Żywica Ø', 12.75, '2027-03-04'],
      ['1-2', 'MAR1', 3, '31.12.2027'],
    ];
    expect(shown(read(write(rows), { id: 'text', name: 'text', price: 'decimal', day: 'date' }))).toEqual([
      '0042|Żywica Ø|12.75|2027-03-04',
      '1-2|MAR1|3|2027-12-31',
    ]);
  });

  test('has no more rows than its route takes', () => {
    expect(() => read(write([['id'], ...Array(200).fill(['a'])]), { id: 'text' })).toThrow(/100 rows/);
  });
});

test("a web page's entities are letters, and its numbers are never guessed", () => {
  const kinds = { name: 'text', price: 'decimal' };
  const page = (price) => htmlOf([Object.keys(kinds), ['M&uuml;ller &amp; S&#246;hne&nbsp;', price]]);
  expect(shown(read(page('1.234,5'), kinds))).toEqual(['Müller & Söhne|1234.5']);
  expect(() => read(page('1,234'), kinds)).toThrow(expect.objectContaining({ code: 'AMBIGUOUS_FILE' }));
});

describe('is not misread:', () => {
  test('a formula that holds 0 in a workbook that asks to be calculated', () => {
    const cells = ['<c><f>A9*2</f><v>0</v></c>'];
    expect(inWorkbook('decimal', cells)).toEqual(['0']);
    expect(inWorkbook('decimal', cells, { settings: '<calcPr fullCalcOnLoad="1"/>' })).toEqual([
      expect.stringMatching(/calculate/),
    ]);
  });

  test('a text formula with no value', () => {
    expect(inWorkbook('text', ['<c t="str"><f>UPPER(A9)</f></c>'])).toEqual([expect.stringMatching(/calculate/)]);
  });

  test('a year and a month as one number', () => {
    expect([...inCsv('date', ['202811']), ...inWorkbook('date', ['<c><v>202811</v></c>'])]).toEqual(
      Array(2).fill(expect.stringMatching(/Expected a date/)),
    );
  });

  test('a text that stands twice in its cell', () => {
    expect(inWorkbook('text', ['<c t="inlineStr"><v>Wax</v><is><t>Wax</t></is></c>'])).toEqual(['Wax']);
  });

  test.each(['#NV', '#WERT!', '#¡DIV/0!', '#N/B', '#ССЫЛКА!', 'Err:508', 'Fehler:522'])('the error %s', (error) => {
    expect(inCsv('text', [error, '#1 grade'])).toEqual([expect.stringMatching(/shows an error/), 'k|#1 grade']);
  });

  test('quotes that join rows', () => {
    const kinds = { id: 'text', name: 'text', line: 'text' };
    expect(() => read('id,name,line\n1,"Big hose,A\n2,Clamp,A\n3,Pipe 3",B\n', kinds)).toThrow(/quote in row 2/);
    expect(shown(read('id,name,line\n1,"Hose\nin red",A\n', kinds))).toEqual(['1|Hose\nin red|A']);
    expect(shown(read('id,name,line\n"1","a, b\nc, d","A"\n', kinds))).toEqual(['1|a, b\nc, d|A']);
  });

  test('Mac Roman', () => {
    expect(shown(read(Buffer.from('name\rM\x9fller & S\x9ahne\r', 'latin1'), { name: 'text' }))).toEqual([
      'Müller & Söhne',
    ]);
  });

  test("a database's word for nothing", () => {
    expect(inCsv('text', ['null', 'NULL', '\\N', 'Null'])).toEqual(['k|', 'k|', 'k|', 'k|Null']);
  });
});

test('hidden rows are read, with a warning', () => {
  const file = workbook({ Data: [text('id'), text('a'), `<x:row hidden="1">${text('b')}</x:row>`] });
  const sheet = read(file, { id: 'text' });
  expect([shown(sheet), sheet.warnings]).toEqual([['a', 'b'], [expect.stringMatching(/hidden/)]]);
});

describe('is read:', () => {
  test("Strict's times", () => {
    expect(inWorkbook('moment', ['<c t="d"><v>2027-05-06T09:14:59.99999999999680</v></c>'])).toEqual([
      expect.stringMatching(/^2027-05-06T09:15:00/),
    ]);
  });

  test('a zip with backslashes', () => {
    expect(inWorkbook('text', [text('Wax')], { slash: '\\' })).toEqual(['Wax']);
  });

  test('a currency format with letters of dates', () => {
    const formats = ['#,##0.00\\ _D_M', '#,##0.00\\ [$USD]'];
    expect(inWorkbook('decimal', ['<c s="7"><v>4.5</v></c>', '<c s="8"><v>6</v></c>'], { formats })).toEqual([
      '4.5',
      '6',
    ]);
  });

  test('an amount with its currency, or in brackets, but no currency on a volume', () => {
    expect(inCsv('decimal', ['7,25 €', 'EUR 1.200,5', '(3,5)'], { isAmount: true })).toEqual([
      'k|7.25',
      'k|1200.5',
      'k|-3.5',
    ]);
    expect(inCsv('decimal', ['7,25 €'])).toEqual([expect.stringMatching(/Expected a number/)]);
  });

  test('a heading that stands twice, unless it is needed and its columns differ', () => {
    const file = 'id,note,note\n1,a,b\n';
    expect(shown(read(file, { id: 'text' }))).toEqual(['1']);
    expect(() => read(file, { id: 'text', note: 'text' })).toThrow(/each once/);
  });
});

test('what SheetJS would read goes to a thread, even in a zip under another name', () => {
  const files = [OTHER_FORMATS.xlsb([['a']]), OTHER_FORMATS.xls([['a']]), Buffer.from('a\n1')];
  expect(files.map((file) => isHeavyFile(zipSync({ 'rows.csv': file })))).toEqual([true, true, false]);
  expect(isHeavyFile(workbook({ Data: [text('a')] }))).toBe(false);
});
