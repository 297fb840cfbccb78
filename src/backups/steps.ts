import type { StorageAccount } from '../platform/storage/account.ts';
import { BACKUPS } from './archive.ts';
import type { Step } from './manifest.ts';

// A backup is not one instant, so the order of its steps decides what a restored store looks like.
//   1. The ledger. A message is then never further than its effects, which is just what a crash leaves.
//   2. The other tables.
//   3. What has changed in the price books and the quotes, in turns, until the books stood still while the quotes were read.
//   4. The blobs, since each is written before the row that points at it.

const LEDGER_TABLES = ['messages', 'ledger'];
const MOST_ROUNDS = 10;

/** The Functions host's own tables, the deployed code and the doctor's probes are no data of ours. */
const NOT_OURS = /^(AzureFunctions|azure-|\$|(deployments|diagnostics)$)/;

export async function ownTables(storage: StorageAccount): Promise<string[]> {
  return (await storage.tableNames()).filter((name) => !NOT_OURS.test(name));
}

async function ownContainers(storage: StorageAccount): Promise<string[]> {
  return (await storage.containerNames()).filter((name) => !NOT_OURS.test(name) && name !== BACKUPS);
}

/** The step after those that have ended. The names are read anew each time, since work makes new tables. */
export async function nextStep(storage: StorageAccount, ended: readonly Step[]): Promise<Step | undefined> {
  const ofKind = (kind: Step['kind']): Step[] => ended.filter((step) => step.kind === kind);
  const firstOpen = (kind: Step['kind'], names: readonly string[]): Step | undefined => {
    const of = names.find((name) => !ofKind(kind).some((step) => step.of === name));
    return of === undefined ? undefined : { kind, of, count: 0, next: '' };
  };
  if (ofKind('container').length === 0) {
    const step = firstOpen('table', [...LEDGER_TABLES, ...(await ownTables(storage))]) ?? catchingUp(ofKind('changes'));
    if (step) return step;
  }
  return firstOpen('container', await ownContainers(storage));
}

/** A price book only grows, so the same count twice means that no activation came between. */
function catchingUp(changes: readonly Step[]): Step | undefined {
  const step = (of: string): Step => ({ kind: 'changes', of, count: 0, next: '' });
  if (changes.length >= 2 * MOST_ROUNDS) return undefined;
  if (changes.at(-1)?.of !== 'priceBooks') return step('priceBooks');
  return changes.at(-1)?.count === changes.at(-3)?.count ? undefined : step('quotes');
}
