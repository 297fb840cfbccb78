import { partnerFunctionSchema } from '../rules/index.ts';
import type { SheetRow } from '../sheets/sheet.ts';

const SOLD_TO = 'sold-to';
const IN_GERMAN: Record<string, string> = { WE: 'SH', RG: 'PY', RE: 'BP', SP: 'CR', AG: SOLD_TO };

/** EDPAR stores its partner functions in German, and SAP shows them in the logon language. SP is the carrier in German, and the sold-to in English. */
export function withOurPartnerFunctions(rows: readonly SheetRow[]): { rows: SheetRow[]; warnings: string[] } {
  const codeOf = ({ cells }: SheetRow): string => String(cells.partnerFunction).toUpperCase();
  const codes = [...new Set(rows.map(codeOf))];
  const isGerman = codes.some((code) => code !== 'SP' && code in IN_GERMAN);
  const isEnglish = codes.some((code) => partnerFunctionSchema.safeParse(code).success);
  const translated = rows.map((row): SheetRow => {
    const code = codeOf(row);
    if (code === 'SP' && isGerman === isEnglish) {
      const message =
        'It is the carrier in German and the sold-to in English, and the file does not settle which. Write CR for a carrier, or remove the row';
      return { ...row, faults: [...row.faults, { column: 'partnerFunction', message }] };
    }
    const partnerFunction = code === 'SP' && isEnglish ? SOLD_TO : IN_GERMAN[code];
    return partnerFunction ? { ...row, cells: { ...row.cells, partnerFunction } } : row;
  });
  const kept = translated.filter(({ cells }) => cells.partnerFunction !== SOLD_TO);
  const left = rows.length - kept.length;
  return {
    rows: kept,
    warnings: left > 0 ? [`Rows for the sold-to are left out, since that comes from edi-senders: ${left}.`] : [],
  };
}
