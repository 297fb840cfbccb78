import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { mapWith, readOrder } from '../../src/orders/read-order.ts';

export const SAMPLE = readFileSync('samples/orders/order.xml', 'utf8');
export const UNKNOWN_ROWS = readFileSync('samples/orders/unknown-rows.xml', 'utf8');
const LINE = / *<OrderCreateProductLineItem>.*?<\/OrderCreateProductLineItem>\n/gs;

/** Each `[from, to]` must apply, so that a changed sample cannot leave a test testing nothing. */
export function edited(xml, ...edits) {
  return edits.reduce((text, [from, to]) => {
    const changed = text.replace(from, to);
    if (changed === text) throw new Error(`The order has no ${from}`);
    return changed;
  }, xml);
}

export function withLines(xml, count) {
  const [first] = xml.match(LINE);
  const lines = Array.from({ length: count }, (_, at) => first.replace(/(?<=Number>)\d+/g, at + 1));
  return xml.replace(LINE, '').replace('<OrderCreateDetails>\n', (start) => start + lines.join(''));
}

/** The sample with other lines, each `[number, kilograms, day, more XML]`, as an OrderCreate or an OrderChange. */
export function revised(kind, purchaseOrder, revision, lines) {
  const [first] = SAMPLE.match(LINE);
  const written = lines.map(([number, quantity, day = '2027-02-22', more = '']) =>
    first
      .replace(/(?<=Number>)\d+/g, number)
      .replace('22000.000', quantity)
      .replace('2027-02-22', day)
      .replace('</ScheduleDateTimeInformation>', `$&${more}`),
  );
  return numbered(randomUUID(), purchaseOrder)
    .replace(LINE, '')
    .replace('<OrderCreateDetails>\n', (start) => start + written.join(''))
    .replace(/(?<=<BuyerSequenceNumber>)1/, revision)
    .replaceAll('OrderCreate', kind);
}

export const DELETE = '<ActionRequest>Delete</ActionRequest>';

/** A sandbox sales order's open items, each as `quantity day`. */
export const openItemsOf = ({ to_Item }) =>
  to_Item
    .filter((item) => !item.SalesDocumentRjcnReason)
    .map(
      ({ RequestedQuantity, to_ScheduleLine: [{ RequestedDeliveryDate: date }] }) =>
        `${RequestedQuantity} ${new Date(Number(date.slice(6, -2))).toISOString().slice(0, 10)}`,
    );

export const withRelease = (xml, release) =>
  edited(xml, ['</ReferenceInformation>', `</ReferenceInformation><ReleaseNumber>${release}</ReleaseNumber>`]);

export const numbered = (documentId, purchaseOrder, xml = SAMPLE) =>
  edited(xml, [/GFL-\d+-\d+/, documentId], [/004500120\d/, purchaseOrder]);

/** Reads and maps a document against the sample tables; `tables` replaces some of them. */
export async function mapped(xml, tables = {}, codes = undefined) {
  const rows = async ({ name, key, row }, ...start) =>
    (tables[name] ?? parse(readFileSync(`samples/config/${name}.csv`), { columns: true }))
      .map((given) => row.parse(given))
      .filter((each) => start.every((value, at) => each[key[at]] === value));
  const { document, digest } = await readOrder(typeof xml === 'string' ? Buffer.from(xml) : xml);
  const result = await mapWith({ rows }, document, { codes });
  return { ...result, digest, header: document.header, items: result.salesOrder.to_Item.results };
}
