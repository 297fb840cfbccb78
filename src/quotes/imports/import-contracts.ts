import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import * as z from 'zod';
import { FileJob, type FileJobServices, type Working } from '../../messages/file-jobs.ts';
import { MS_AN_INVOCATION } from '../../messages/flow.ts';
import type { Actor } from '../../platform/http/auth.ts';
import { Problem } from '../../platform/http/problem.ts';
import { chunksOf } from '../../platform/scheduling/chunks.ts';
import { Conflict } from '../../platform/storage/faults.ts';
import { type Evaluation, groupBy, type Quote, termOf } from '../../rules/index.ts';
import { sheetOptions } from '../../sheets/read.ts';
import { activateQuote } from '../activation.ts';
import { descriptionOf } from '../description.ts';
import { UNTOUCHED, withSettledLines } from '../drafts.ts';
import { evaluateAtTodaysPrices } from '../evaluating.ts';
import { type QuoteRecord, revise } from '../records.ts';
import type { QuoteServices } from '../services.ts';
import { type Contract, readContracts } from './read-contracts.ts';

/** Findings that say a quote cannot be what was agreed. All others are about our prices and approvals, which do not apply. */
const HOLDING_BACK = [
  ...['UNKNOWN_ACCOUNT', 'UNKNOWN_PRODUCT', 'UNKNOWN_CONSIGNEE', 'VALIDITY_REVERSED', 'EXTERNAL_DATE_AFTER_INTERNAL'],
  ...['PRICE_NOT_POSITIVE', 'ORDER_VOLUME_INVALID', 'CONSIGNEE_CONFLICT'],
];
const ACCOUNTS_A_ROUND = 32;
const MOST_LISTED = 5000;

export const contractOptions = sheetOptions.extend({ dryRun: z.boolean() });

export const contractImportSchema = z
  .object({
    dryRun: z.boolean(),
    counts: z.object({
      imported: z.int(),
      unchanged: z.int().describe('Those that an earlier import has brought.'),
      heldBack: z.int(),
    }),
    heldBack: z
      .array(z.object({ quote: z.string(), row: z.int(), reasons: z.array(z.string()) }))
      .describe(`The first ${MOST_LISTED}.`),
    ignoredColumns: z.array(z.string()),
    warnings: z.array(z.string()),
  })
  .meta({ id: 'QuoteImportOutcome' });

type Options = z.output<typeof contractOptions>;
type Outcome = z.output<typeof contractImportSchema>;
type Importing = Pick<Working<Options>, 'file' | 'terms' | 'actor'> &
  Partial<Pick<Working<Options>, 'messageId' | 'report'>>;
/** Or the reasons for holding it back. */
type Verdict = 'imported' | 'unchanged' | string[];

export const contractImportJob: FileJob<QuoteServices & FileJobServices, Options, Outcome> = new FileJob({
  flow: 'contract',
  jobName: 'quote import',
  terms: contractOptions,
  result: contractImportSchema,
  roleToRun: () => 'quotes.admin',
  run: (services, working) => importContracts(services, working, performance.now() + MS_AN_INVOCATION),
  inWords: ({ counts }) =>
    `Quotes: ${counts.imported} imported, ${counts.unchanged} unchanged, ${counts.heldBack} held back.`,
});

export async function previewContracts(services: QuoteServices, importing: Importing): Promise<Outcome> {
  const outcome = await importContracts(services, importing, performance.now() + MS_AN_INVOCATION / 2);
  if (outcome) return outcome;
  throw new Problem(
    422,
    'TOO_MANY_ROWS',
    'The preview takes too long for one request. Send it with "Prefer: respond-async".',
  );
}

/** An account's quotes go one after the other, so that the later takes over from the earlier. Undefined if time has run out. */
async function importContracts(
  services: QuoteServices,
  importing: Importing,
  deadline: number,
): Promise<Outcome | undefined> {
  const { contracts, ignoredColumns, warnings } = readContracts(importing.file, importing.terms);
  const verdicts = new Map<Contract, Verdict>();
  let hasWritten = false;
  for (const accounts of chunksOf(
    [...groupBy(contracts, ({ quote }) => quote?.account ?? '').values()],
    ACCOUNTS_A_ROUND,
  )) {
    // What is there already is passed over quickly, so each attempt of a job gets further than the last.
    if (performance.now() > deadline && (hasWritten || !importing.messageId)) return undefined;
    const inTurn = async (own: Contract[]): Promise<void> => {
      for (const contract of own) {
        verdicts.set(contract, await importOne(services, contract, importing, () => (hasWritten = true)));
        if (verdicts.size % 50 === 0) await importing.report?.(verdicts.size, contracts.length);
      }
    };
    await pMap(accounts, inTurn, { concurrency: 8 });
  }
  await importing.report?.(verdicts.size, contracts.length);
  const heldBack = [...verdicts].flatMap(([{ id, row }, reasons]) =>
    Array.isArray(reasons) ? { quote: id, row, reasons: reasons.slice(0, 20) } : [],
  );
  const count = (verdict: Verdict): number => [...verdicts.values()].filter((each) => each === verdict).length;
  return {
    ...{ dryRun: importing.terms.dryRun, ignoredColumns, warnings },
    counts: { imported: count('imported'), unchanged: count('unchanged'), heldBack: heldBack.length },
    heldBack: heldBack.sort((one, other) => one.row - other.row).slice(0, MOST_LISTED),
  };
}

async function importOne(
  services: QuoteServices,
  { id, quote: given, owner, faults }: Contract,
  { terms, actor, messageId }: Importing,
  onWrite: () => void,
): Promise<Verdict> {
  if (!given) return faults.map((fault) => `${fault}.`);
  const { quotes, config, clock } = services;
  const quote = withSettledLines(given);
  const reason = `Imported by ${messageId}. It was approved elsewhere.`;
  const stored = (await quotes.records.get(id))?.value;
  if (stored) {
    const [[first], content] = [(await quotes.history(id, { limit: 1 })).items, await quotes.contentOf(stored)];
    if (first?.action !== 'imported' || !isSame(content.quote, quote))
      return ['A quote with this id exists, with other content or not from an import. Give it another id.'];
    if (stored.status !== 'approved' && !stored.activationAttempt)
      return first.reason === reason ? 'imported' : 'unchanged';
  }
  if (quote.validToInternal < clock.today())
    return [`It ended on ${quote.validToInternal}, and is no running contract.`];
  const { evaluation, region: priced } = await evaluateAtTodaysPrices(config, quote);
  const region = await services.priceBooks.regionOfBook({ ...quote, region: priced });
  const reasons = [
    ...evaluation.findings
      .filter(({ code }) => HOLDING_BACK.includes(code))
      .map(({ code, message }) => `${code}: ${message}`),
    ...(stored ? [] : await newerPrices(services, quote, region)),
  ];
  if (reasons.length > 0) return reasons;
  if (terms.dryRun) return 'imported';

  onWrite();
  try {
    if (!stored)
      await storeApproved(services, { id, owner: owner ?? actor.by, region }, quote, evaluation, actor, reason);
    const caller = { actor, holder: 'system' as const, roles: ['quotes.admin'], hasRole: () => true };
    await activateQuote(services, { id, caller, ifMatch: null, comment: 'Imported.' }, { isOfImport: true });
    return 'imported';
  } catch (error) {
    if (error instanceof Conflict) return ['Someone saved a quote with this id just now. Give it another id.'];
    if (error instanceof Problem && error.status < 500) return [error.message];
    throw error;
  }
}

function isSame(one: Quote, other: Quote): boolean {
  const withoutIds = (quote: Quote): object => ({ ...quote, lines: quote.lines.map(({ id: _, ...line }) => line) });
  return isDeepStrictEqual(withoutIds(one), withoutIds(other));
}

/** Activating it now would wipe out a price that starts later. */
async function newerPrices({ priceBooks }: QuoteServices, quote: Quote, region: string): Promise<string[]> {
  const book = await priceBooks.readWhole({ ...quote, region });
  return quote.lines.flatMap(({ product, finalConsignee = null }) => {
    const newer = book
      .linesFor(product, finalConsignee)
      .find(({ booking }) => (termOf(booking)?.from ?? '') > quote.validFrom);
    return newer
      ? `The quote ${newer.booking.activation.quote} has a later price for ${product}, which this would replace. Leave that line out, or cancel that quote.`
      : [];
  });
}

async function storeApproved(
  { quotes, clock }: QuoteServices,
  own: Pick<QuoteRecord, 'id' | 'owner' | 'region'>,
  quote: Quote,
  checked: Evaluation,
  actor: Actor,
  reason: string,
): Promise<void> {
  const approval = { level: 'none' as const, approvers: [] };
  const lines = checked.lines.map((line) => ({
    ...line,
    approval: { level: approval.level, approver: null, reasons: [] },
  }));
  // Without `canSendToSap`, each reader looks whether its accounts are in SAP.
  const evaluation = { ...checked, canSubmit: true, canSendToSap: false, findings: [], approval, lines };
  const deed = { ...actor, at: clock.now().toISOString() };
  const record: QuoteRecord = {
    ...{ ...UNTOUCHED, ...own, ...descriptionOf(quote, evaluation) },
    ...{ copiedFrom: null, authors: [actor.by], intermediaries: [], authorIds: [], ownerId: null, status: 'approved' },
    content: await quotes.putContent(own.id, { quote, evaluation }),
    submission: { ...deed, ...approval, approvals: [], rejectedBy: null },
  };
  await quotes.save(
    undefined,
    revise({ record, entries: [] }, { action: 'imported', deed: { ...deed, isOfImport: true }, reason }),
  );
}
