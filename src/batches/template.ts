import type { Reply } from '../platform/http/route.ts';
import type { BatchField } from '../rules/index.ts';
import { columnsNamed, downloadSheet } from '../sheets/write.ts';
import { BATCH_COLUMNS } from './read-upload.ts';

/** They are formatted as text, so that Excel keeps the zeros of an id that is typed in. */
const EMPTY_ROWS = 1000;
const HELP: Record<BatchField, [meaning: string, example: string]> = {
  ID: ['The batch number, of up to 10 characters', '0002702A'],
  material_ID: ['The material number', 'P1'],
  plant_ID: ['The plant', '1000'],
  sourceModifiedAt: ['When the batch was last changed at its source', '2027-03-01T14:30:00Z'],
  quantity: ['Not negative', '1200.5'],
  unitOfMeasure_ID: ['Up to 3 characters, or a name from the table units', 'KG'],
  status_ID: ["Batch Release Hub's status", 'A'],
  sourceModifiedBy: ['Who changed it', 'LAB'],
  sourceIdentifier: ['The system that it comes from', 'LIMS'],
};

/** The examples stand on a tab of their own, where they cannot be uploaded by mistake. */
export function downloadTemplate(): Promise<Reply<never>> {
  const rows = BATCH_COLUMNS.map(({ name, required }) => {
    const [meaning, example] = HELP[name as BatchField];
    return { column: name, required: required ? 'yes' : 'no', meaning, example };
  });
  const help = { name: 'Help', columns: columnsNamed('column required meaning example'), rows };
  return downloadSheet('batches', 'xlsx', BATCH_COLUMNS, Array(EMPTY_ROWS).fill({}), help);
}
