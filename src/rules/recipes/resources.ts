import { ChangedRow, type ExtractRow } from './extract.ts';

// ARBID is a number that only one system knows. CRHD has the name that goes with it.

export interface Resource {
  /** Empty if it is not known. */
  name: string;
  plant: string;
  /** It has a number, and CRHD lacks that. */
  isUnknown: boolean;
}

/** A name that the operation gives itself wins, so that a filled-in template needs no CRHD. */
export function resourcesIn(centres: readonly ExtractRow[] | undefined): (operation: ExtractRow) => Resource {
  // Tools and other objects have numbers of their own.
  const byId = new Map(
    centres?.filter((row) => ['', 'A'].includes(row.get('OBJTY'))).map((row) => [row.get('OBJID'), row]),
  );
  return (operation) => {
    const [own, id] = [operation.get('ARBPL'), operation.get('ARBID')];
    const centre = own ? undefined : byId.get(id);
    const name = own || (centre?.get('ARBPL') ?? '');
    return { name, plant: centre?.get('WERKS') || operation.get('WERKS'), isUnknown: Boolean(centres && id && !name) };
  };
}

export function withResourceNames(operations: readonly ExtractRow[], centres: readonly ExtractRow[]): ExtractRow[] {
  const resourceOf = resourcesIn(centres);
  const places = new Map([['ARBPL', -1], ...(operations[0]?.places ?? [])]);
  return operations.map((row) => new ChangedRow(row, { ARBPL: resourceOf(row).name }, places));
}
