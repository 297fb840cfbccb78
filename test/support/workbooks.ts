import { utils, write } from '@e965/xlsx';
import { zipSync } from 'fflate';

export const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
/** Styles 1 to 6 are a built-in date, six digits, a percentage, a date of its own, an id with a letter, and 0.00. `formats` follow. */
export function workbook(
  sheets,
  { from1904 = false, strings = '', merged = '', settings = '', formats = [], slash = '/' } = {},
) {
  const names = Object.keys(sheets);
  const parts = {
    'xl/workbook.xml': `<workbook><workbookPr date1904="${Number(from1904)}"/><sheets>${names.map((name, at) => `<sheet name="${name}" r:id="r${at}" ${name === 'Old' ? 'state="hidden"' : ''}/>`).join('')}</sheets>${settings}</workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, at) => `<Relationship Id="r${at}" Target="s${at}.xml"/>`).join('')}</Relationships>`,
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000000"/><numFmt numFmtId="165" formatCode="dd\\.mm\\.yyyy"/><numFmt numFmtId="166" formatCode="&quot;B&quot;000\\-00_ ;@"/>${formats.map((code, at) => `<numFmt numFmtId="${200 + at}" formatCode="${code}"/>`).join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 14, 164, 9, 165, 166, 2, ...formats.map((_, at) => 200 + at)].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/s${at}.xml`,
        `<x:worksheet>${sheets[name].map((cells) => (cells.startsWith('<x:row') ? cells : `<x:row>${cells}</x:row>`)).join('')}${merged}</x:worksheet>`,
      ]),
    ),
  };
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name.replaceAll('/', slash), Buffer.from(xml)])),
  );
}

/** The rows as a binary workbook: `biff8` (.xls), `xlsb` or `ods`. */
export function binaryWorkbook(bookType, rows) {
  const book = utils.book_new();
  utils.book_append_sheet(book, utils.aoa_to_sheet(rows), 'Data');
  return write(book, { bookType, type: 'buffer' });
}

const marked = (rows, row, cell) => rows.map((cells) => `<${row}>${cells.map(cell).join('')}</${row}>`).join('\r\n');

export const htmlOf = (rows) =>
  `<html><head><meta charset="utf-8"></head><body><table>${marked(rows, 'tr', (each) => `<td>${each}</td>`)}</table></body></html>`;

export function mhtmlOf(rows) {
  const page = Buffer.from(htmlOf(rows))
    .toString('latin1')
    .replace(/[=\x80-\xff]/g, (byte) => `=${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  return [
    ...[
      'MIME-Version: 1.0',
      'X-Document-Type: Workbook',
      'Content-Type: multipart/related; boundary="----=_Part"',
      '',
      '------=_Part',
    ],
    ...['Content-Location: file:///C:/list.htm', 'Content-Transfer-Encoding: quoted-printable'],
    ...[
      'Content-Type: text/html; charset="utf-8"',
      '',
      page.replace('<table>', '<ta=\r\nble>'),
      '',
      '------=_Part--',
      '',
    ],
  ].join('\r\n');
}

function spreadsheetMlOf(rows) {
  const cell = (each) =>
    `<Cell><Data ss:Type="${typeof each === 'number' ? 'Number' : 'String'}">${each}</Data></Cell>`;
  const space = 'urn:schemas-microsoft-com:office:spreadsheet';
  return `<?xml version="1.0"?>\n<Workbook xmlns="${space}" xmlns:ss="${space}"><Worksheet ss:Name="Data"><Table>${marked(rows, 'Row', cell)}</Table></Worksheet></Workbook>`;
}

/** How each of the formats beside xlsx is written. */
export const OTHER_FORMATS = {
  xls: (rows) => binaryWorkbook('biff8', rows),
  xlsb: (rows) => binaryWorkbook('xlsb', rows),
  ods: (rows) => binaryWorkbook('ods', rows),
  html: (rows) => Buffer.from(htmlOf(rows)),
  mhtml: (rows) => Buffer.from(mhtmlOf(rows)),
  xml: (rows) => Buffer.from(spreadsheetMlOf(rows)),
};
