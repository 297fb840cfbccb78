import * as z from 'zod';
import { groupBy } from '../../rules/index.ts';
import { Unreadable } from './formats.ts';

// Many rows kept column by column, in typed arrays. That takes a fraction of the memory of objects, and loads with no parsing.

type Codes = Uint8Array | Uint16Array | Uint32Array;

/** Each row has a code, which is its text's place among the values. */
export class Texts {
  constructor(
    readonly values: readonly string[],
    readonly codes: Codes,
  ) {}

  static of(rows: number, textAt: (row: number) => string): Texts {
    const dictionary = new Dictionary();
    const codes = new Uint32Array(rows).map((_, row) => dictionary.codeOf(textAt(row)));
    const narrow = new (codesFor(dictionary.values.length))(rows);
    narrow.set(codes);
    return new Texts(dictionary.values, narrow);
  }

  at(row: number): string {
    return this.values[this.codes[row] ?? 0] ?? '';
  }

  /** Asks once for each value, not for each row. */
  where(matches: (text: string) => boolean): (row: number) => boolean {
    const verdicts = this.values.map((text) => matches(text));
    return (row) => verdicts[this.codes[row] ?? 0] ?? false;
  }

  /** With other values in place of these, and one text in some rows. */
  changed(values: readonly string[], rows: ArrayLike<number>, text: string): Texts {
    if (rows.length === 0 && values.every((value, code) => value === this.values[code])) return this;
    const dictionary = new Dictionary();
    const recoded = values.map((value) => dictionary.codeOf(value));
    const own = dictionary.codeOf(text);
    const codes = new (codesFor(dictionary.values.length))(this.codes.length);
    for (let row = 0; row < codes.length; row++) codes[row] = recoded[this.codes[row] ?? 0] ?? 0;
    for (const row of Array.from(rows)) codes[row] = own;
    return new Texts(dictionary.values, codes);
  }

  inUse(): string[] {
    const isUsed = new Uint8Array(this.values.length);
    for (const code of this.codes) isUsed[code] = 1;
    return this.values.filter((_, code) => isUsed[code]);
  }

  /** The rows of each value, in the order given. */
  group(rows: Iterable<number>): Map<string, number[]> {
    return groupBy(rows, (row) => this.at(row));
  }
}

export class Dictionary {
  readonly values: string[] = [];
  private readonly codes = new Map<string, number>();

  codeOf(text: string): number {
    let code = this.codes.get(text);
    if (code === undefined) {
      code = this.values.push(text) - 1;
      this.codes.set(text, code);
    }
    return code;
  }
}

function codesFor(values: number): Uint8ArrayConstructor | Uint16ArrayConstructor | Uint32ArrayConstructor {
  return values <= 2 ** 8 ? Uint8Array : values <= 2 ** 16 ? Uint16Array : Uint32Array;
}

/** The part that a record holds. The figures stand in a blob: little-endian, in this order, each column padded to eight bytes. */
export const layoutSchema = z.object({
  rows: z.int(),
  numbers: z.array(z.string()),
  texts: z.array(z.object({ name: z.string(), values: z.array(z.string()) })),
});
export type Layout = z.output<typeof layoutSchema>;

const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

export class Columns {
  private readonly blank: Texts;

  constructor(
    readonly rows: number,
    readonly texts: Readonly<Record<string, Texts>>,
    readonly numbers: Readonly<Record<string, Float64Array>>,
  ) {
    this.blank = new Texts([''], new Uint8Array(rows));
  }

  static of<Item>(
    items: ArrayLike<Item>,
    texts: Record<string, (item: Item) => string>,
    numbers: Record<string, (item: Item) => number>,
  ): Columns {
    const each = <Pick, Made>(picks: Record<string, Pick>, make: (pick: Pick) => Made): Record<string, Made> =>
      Object.fromEntries(Object.entries(picks).map(([name, pick]) => [name, make(pick)]));
    return new Columns(
      items.length,
      each(texts, (pick) => Texts.of(items.length, (row) => pick(items[row] as Item))),
      each(numbers, (pick) => new Float64Array(items.length).map((_, row) => pick(items[row] as Item))),
    );
  }

  static fromBytes({ rows, numbers, texts }: Layout, stored: Uint8Array): Columns {
    const bytes = stored.byteOffset % 8 === 0 ? stored : new Uint8Array(stored);
    let next = 0;
    const take = (width: number): [ArrayBuffer, number, number] => {
      const start = next;
      next += padded(rows * width);
      if (next > bytes.length) throw Unreadable.damaged('table of figures', 'its blob is too short');
      return [bytes.buffer as ArrayBuffer, bytes.byteOffset + start, rows];
    };
    const figures = numbers.map((name) => [name, new Float64Array(...take(8))]);
    const words = texts.map(({ name, values }) => {
      const kind = codesFor(values.length);
      return [name, new Texts(values, new kind(...take(kind.BYTES_PER_ELEMENT)))];
    });
    return new Columns(rows, Object.fromEntries(words), Object.fromEntries(figures));
  }

  /** Blank throughout if there is no such column. */
  text(name: string): Texts {
    return this.texts[name] ?? this.blank;
  }

  /** NaN stands for no value. */
  number(name: string, row: number): number {
    return this.numbers[name]?.[row] ?? Number.NaN;
  }

  layout(): Layout {
    const texts = Object.entries(this.texts).map(([name, { values }]) => ({ name, values: [...values] }));
    return { rows: this.rows, numbers: Object.keys(this.numbers), texts };
  }

  toBytes(): Uint8Array {
    const arrays = [...Object.values(this.numbers), ...Object.values(this.texts).map(({ codes }) => codes)];
    return Buffer.concat(
      arrays.flatMap(({ buffer, byteOffset, byteLength }) => [
        new Uint8Array(buffer, byteOffset, byteLength),
        new Uint8Array(padded(byteLength) - byteLength),
      ]),
    );
  }
}
