import { readFile } from 'node:fs/promises';
import type { Offer } from './offer.ts';

type Pdf = PDFKit.PDFDocument;

const [MARGIN, WIDTH, FOOT] = [56, 483, 770];
const COLUMNS = { product: { x: MARGIN, width: 245 }, volume: { x: 311, width: 105 }, price: { x: 424, width: 115 } };
const [INK, SOFT, LINE, RED] = ['#1b2435', '#566078', '#d5dbe6', '#a81c1c'];

/** The fonts that every PDF reader has lack the letters of Polish, Turkish and Czech. The build puts these beside the bundle. */
const fontFile = (name: string): Promise<Buffer> => readFile(new URL(`lib/${name}.ttf`, import.meta.url));

export async function pdfOf(offer: Offer): Promise<Uint8Array> {
  const [{ default: Document }, plain, bold] = await Promise.all([
    import('pdfkit'),
    fontFile('DejaVuSans'),
    fontFile('DejaVuSans-Bold'),
  ]);
  // pdfkit takes a font's bytes here, though its types know only of a name. With none it would read files of its own.
  const font = plain as unknown as string;
  const pdf = new Document({
    size: 'A4',
    margin: MARGIN,
    font,
    bufferPages: true,
    lang: 'en',
    info: { Title: `Quote ${offer.id}` },
  });
  pdf.registerFont('plain', plain).registerFont('bold', bold);
  writeHead(pdf, offer);
  writeLines(pdf, offer);
  const { count } = pdf.bufferedPageRange();
  for (let page = 0; page < count; page++) {
    pdf.switchToPage(page);
    pdf.page.margins.bottom = 0;
    pdf.font('plain').fontSize(8).fillColor(SOFT);
    pdf.text(`Quote ${offer.id}, page ${page + 1} of ${count}`, MARGIN, FOOT + 24, { width: WIDTH, align: 'center' });
    if (offer.mark)
      pdf.font('bold').fontSize(12).fillColor(RED).text(offer.mark, MARGIN, 26, { width: WIDTH, align: 'right' });
  }
  const chunks: Uint8Array[] = [];
  await new Promise((resolve, reject) =>
    pdf
      .on('data', (chunk) => chunks.push(chunk))
      .on('end', resolve)
      .on('error', reject)
      .end(),
  );
  return Buffer.concat(chunks);
}

function writeHead(pdf: Pdf, { id, sender: [company, ...address], customer, terms, mark }: Offer): void {
  if (company) pdf.font('bold').fontSize(14).fillColor(INK).text(company);
  pdf.font('plain').fontSize(9).fillColor(SOFT).text(address.join('\n')).moveDown(3);
  pdf.font('bold').fontSize(20).fillColor(INK).text(`Quote ${id}`).moveDown(0.6);
  for (const [name, value] of [['For', customer], ...terms]) {
    const { y } = pdf;
    pdf
      .font('plain')
      .fontSize(10)
      .fillColor(SOFT)
      .text(name ?? '', MARGIN, y);
    pdf
      .fillColor(INK)
      .text(value ?? '', MARGIN + 80, y, { width: WIDTH - 80 })
      .moveDown(0.3);
  }
  if (mark) pdf.moveDown(0.5).fillColor(RED).text('This document is not an offer.', MARGIN);
  pdf.moveDown(1.5);
}

function writeLines(pdf: Pdf, { lines }: Offer): void {
  const { product, volume, price } = COLUMNS;
  const rule = (): void => {
    pdf
      .moveTo(MARGIN, pdf.y + 6)
      .lineTo(MARGIN + WIDTH, pdf.y + 6)
      .lineWidth(0.6)
      .strokeColor(LINE)
      .stroke();
    pdf.y += 14;
  };
  const row = (cells: Pick<Offer['lines'][number], keyof typeof COLUMNS>): void => {
    const { y } = pdf;
    const ends = [
      pdf.text(cells.volume, volume.x, y, { width: volume.width, align: 'right' }).y,
      pdf.text(cells.price, price.x, y, { width: price.width, align: 'right' }).y,
      pdf.text(cells.product, product.x, y, { width: product.width }).y,
    ];
    pdf.y = Math.max(...ends);
  };
  const titles = (): void => {
    pdf.font('bold').fontSize(9).fillColor(SOFT);
    row({ product: 'Product', volume: 'Volume a year', price: 'Price' });
    rule();
  };
  titles();
  for (const line of lines) {
    const notes = line.notes.join('\n');
    const height = pdf.font('plain').fontSize(10).heightOfString(`${line.product}\n${notes}`, { width: product.width });
    if (pdf.y + Math.min(height, FOOT / 2) > FOOT) {
      pdf.addPage();
      titles();
    }
    pdf.font('plain').fontSize(10).fillColor(INK);
    row(line);
    pdf
      .fontSize(8.5)
      .fillColor(SOFT)
      .text(notes, product.x, pdf.y + 2, { width: WIDTH });
    rule();
  }
}
