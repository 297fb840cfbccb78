import { choicesFor, labelOf } from '../../ui/picker.tsx';
import { type Line, newLine } from './draft.ts';

/** A spreadsheet's figure in plain spelling. One that could be read two ways gets a question mark, and so shows in red. */
function figureOf(cell = ''): string {
  const bare = cell.replace(/[\s'’]/g, '');
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(bare)) return `${bare}?`;
  if (/^\d{1,3}(,\d{3})+(\.\d+)?$/.test(bare) && !bare.startsWith('0')) return bare.replaceAll(',', '');
  if (/^\d{1,3}(\.\d{3})+(,\d+)?$/.test(bare) && !bare.startsWith('0'))
    return bare.replaceAll('.', '').replace(',', '.');
  return /^\d+,\d+$/.test(bare) ? bare.replace(',', '.') : bare;
}

async function productOf(cell: string): Promise<string> {
  const isSame = (text: string): boolean => text.toLowerCase() === cell.toLowerCase();
  const found = (await choicesFor('products', cell).catch(() => [])).filter(
    ({ id, name }) => isSame(id) || isSame(name),
  );
  return found.length === 1 ? labelOf(found[0]?.id, found[0]?.name) : cell;
}

/** Rows of product, annual volume, price and discount, as Excel copies them. A first row of titles is passed over. */
export async function linesIn(text: string): Promise<Line[]> {
  const rows = text
    .split(/\r?\n|\r/)
    .filter((row) => row.trim())
    .map((row) => row.split('\t').map((cell) => cell.trim()));
  if (/^\D+$/.test(rows[0]?.[1] ?? '')) rows.shift();
  const names = [...new Set(rows.map(([product = '']) => product))];
  const products = new Map(await Promise.all(names.map(async (name) => [name, await productOf(name)] as const)));
  return rows.map(([product = '', annualVolume, price, discount]) =>
    newLine({
      product: products.get(product) ?? product,
      annualVolume: figureOf(annualVolume),
      price: figureOf(price),
      discount: figureOf(discount),
    }),
  );
}
