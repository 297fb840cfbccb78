import type { Conventions } from './cells.ts';
import type { ExpectedColumn } from './header.ts';
import { openSheet, workbookIn } from './read.ts';
import { type Sheet, sheetOfGrid } from './sheet.ts';
import { unreadable } from './unreadable.ts';
import { zipOf } from './zip.ts';

export interface BundledSheet {
  name: string;
  /** Undefined if it is blank. */
  open(columns: readonly ExpectedColumn[], conventions: Conventions): Sheet | undefined;
}

/** Several tables in one file: the visible sheets of a workbook, or the files of a zip. None is read until it is opened. */
export function openBundle(bytes: Uint8Array, mostRows: number): BundledSheet[] {
  const zip = zipOf(bytes);
  const sheets = workbookIn(bytes, zip, mostRows);
  if (sheets) {
    return sheets
      .filter(({ isHidden }) => !isHidden)
      .map(({ name, read }) => ({
        name,
        open(columns, conventions) {
          const grid = read();
          return grid.rows.length === 0 ? undefined : sheetOfGrid(grid, columns, conventions);
        },
      }));
  }
  if (!zip) throw unreadable('Send a workbook with a sheet for each table, or a zip with a file for each.');
  return zip.names.map((name) => ({
    name,
    open(columns, conventions) {
      const file = zip.file(name);
      return file?.length ? openSheet(file, columns, mostRows, conventions) : undefined;
    },
  }));
}
