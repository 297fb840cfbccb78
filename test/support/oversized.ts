import { unzipSync, zipSync } from 'fflate';
import { line, quote } from './company.ts';
import { event } from './messages.ts';
import { SAMPLE } from './orders.ts';
import { binaryWorkbook, mhtmlOf, OTHER_FORMATS } from './workbooks.ts';

const MB = 2 ** 20;
const JSON_TYPE = 'application/json';
const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])), { level: 1 });
const workbookOf = (rows) =>
  zipOf({
    'xl/workbook.xml': '<workbook xmlns:r="r"><sheet name="PLKO" r:id="a"/></workbook>',
    'xl/_rels/workbook.xml.rels': '<all><Relationship Id="a" Target="sheet.xml"/></all>',
    'xl/sheet.xml': `<worksheet>${rows}</worksheet>`,
  });
const bomb = () => zipOf({ 'PLKO.csv': Buffer.alloc(251 * MB, 'a') });

/** It says, in its header and its directory, that it unpacks to 100 bytes. */
function lyingBomb() {
  const zip = Buffer.from(bomb());
  for (const at of [22, zip.lastIndexOf('PK\x01\x02') + 24]) zip.writeUInt32LE(100, at);
  return zip;
}

const [PRODUCTS, PRICING, RECIPES] = ['config/products', 'pricing/runs?businessUnit=b', 'recipes/conversions?source=s'];
const HISTORY = 'customer,product,family,date,volume,price\n';

/** The app must refuse each with no more heap than this. */
export const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=512' };

/** Input past each stated limit: its name, route, body, the code that refuses it, and its type. */
export const OVERSIZED = [
  ['JSON over 1 MB', 'quotes/validate', () => JSON.stringify({ account: 'a'.repeat(MB) }), 'BODY_TOO_LARGE', JSON_TYPE],
  ['JSON of 99 MB', 'quotes/validate', () => Buffer.alloc(99 * MB, '['), 'BODY_TOO_LARGE', JSON_TYPE],
  [
    'JSON 500,000 levels deep',
    'quotes/validate',
    () => '['.repeat(5e5) + ']'.repeat(5e5),
    'INVALID_REQUEST',
    JSON_TYPE,
  ],
  [
    '501 quote lines',
    'quotes/validate',
    () => JSON.stringify(quote({ lines: Array(501).fill(line()) })),
    'TOO_MANY_LINES',
    JSON_TYPE,
  ],
  [
    '5,001 events',
    'deliveries/events',
    () => JSON.stringify(Array(5001).fill(event('Created', '1'))),
    'TOO_MANY_EVENTS',
    JSON_TYPE,
  ],
  ['XML over 10 MB', 'orders', () => SAMPLE.padEnd(10 * MB + 1), 'BODY_TOO_LARGE'],
  ['XML a million levels deep', 'orders', () => '<a>'.repeat(1e6) + '</a>'.repeat(1e6), 'XML_TOO_DEEP'],
  ['XML of two million elements', 'orders', () => `<a>${'<b/>'.repeat(2e6)}</a>`, 'XML_TOO_LARGE'],
  ['a file over 50 MB', PRODUCTS, () => Buffer.alloc(50 * MB + 1, 'a'), 'BODY_TOO_LARGE'],
  ['a zip that unpacks to over 250 MB', RECIPES, bomb, 'BODY_TOO_LARGE'],
  ['such a zip that lies about its size', PRODUCTS, lyingBomb, 'UNREADABLE_FILE'],
  [
    '8 million rows of configuration',
    PRODUCTS,
    () => `id,name,productManager\n${'a,b,c\n'.repeat(8e6)}`,
    'TOO_MANY_ROWS',
  ],
  ['48 MB of rows in JSON', PRODUCTS, () => `[${'{},'.repeat(16e6)}{}]`, 'TOO_MANY_ROWS'],
  ['48 MB of values in one JSON row', PRODUCTS, () => `[[${'{},'.repeat(16e6)}{}]]`, 'TOO_MANY_ROWS'],
  ['1,100,000 sales', PRICING, () => HISTORY + 'A,P,F,2026-01-01,1,1\n'.repeat(11e5), 'TOO_MANY_ROWS'],
  ['a line of 49 million cells', PRICING, () => `${HISTORY}${','.repeat(49e6)}a`, 'UNREADABLE_FILE'],
  [
    '60 million cells',
    PRICING,
    () => zipOf({ 'a.csv': HISTORY + `a${','.repeat(999)}\n`.repeat(6e4) }),
    'TOO_MANY_ROWS',
  ],
  [
    'a workbook of 1,100,000 rows',
    PRICING,
    () => workbookOf('<row><c><v>1</v></c><c><v>2</v></c></row>'.repeat(1.1e6)),
    'TOO_MANY_ROWS',
  ],
  [
    'a small xlsb file that names four billion columns',
    PRICING,
    () => {
      const parts = unzipSync(OTHER_FORMATS.xlsb([['a']]));
      const columns = Buffer.from('3c1200000000f0ffffff00000000000000000000', 'hex');
      const sheet = 'xl/worksheets/sheet1.bin';
      return zipSync({ ...parts, [sheet]: Buffer.concat([columns, parts[sheet]]) });
    },
    'TOO_MANY_ROWS',
  ],
  ['a web page of 4 million cells', PRICING, () => `<table>${'<td>1</td>'.repeat(4e6)}</table>`, 'TOO_MANY_ROWS'],
  ['such a web archive', PRICING, () => mhtmlOf(Array(2000).fill(Array(900).fill(1))), 'TOO_MANY_ROWS'],
  [
    'a web page with one huge cell',
    PRICING,
    () => '<table><tr><td colspan="99999999">a</td></tr></table>',
    'TOO_MANY_ROWS',
  ],
  [
    'an XML spreadsheet of 5 million cells',
    PRICING,
    () => `<Workbook>${'<Cell/>'.repeat(5e6)}</Workbook>`,
    'TOO_MANY_ROWS',
  ],
  [
    'an ods that repeats a cell a billion times',
    PRICING,
    () =>
      zipOf({
        mimetype: '',
        'content.xml':
          '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" table:number-columns-repeated="1000"/>',
      }),
    'TOO_MANY_ROWS',
  ],
  [
    'an xlsb that unpacks to over 50 MB',
    PRICING,
    () => zipOf({ 'xl/workbook.bin': '', 'xl/sheet.bin': Buffer.alloc(51 * MB) }),
    'BODY_TOO_LARGE',
  ],
  ['an xlsb of 1,001 columns', PRICING, () => binaryWorkbook('xlsb', [Array(1001).fill('a')]), 'UNREADABLE_FILE'],
  [
    'an xls of 49 MB with no workbook in it',
    PRICING,
    () => Buffer.alloc(49 * MB, 'd0cf11e0a1b11ae1', 'hex'),
    'UNREADABLE_FILE',
  ],
  [
    'a workbook of long, empty rows',
    PRICING,
    () => workbookOf('<row><c r="ALL1"><v>1</v></c></row>'.repeat(4e5)),
    'TOO_MANY_ROWS',
  ],
];
