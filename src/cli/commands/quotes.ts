import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { having, type Query, resultOfJob, type Schemas } from '../../client/index.ts';
import { positiveNumber, readGivenFile, runs } from '../command.ts';
import { type FileOptions, fileQuery, withFileOptions } from '../file-options.ts';
import { progress, table } from '../output.ts';

export function addQuotes(qts: Command): void {
  const quotes = qts.command('quotes').description('work with quotes');
  addList(quotes);
  addShow(quotes);
  addReassign(quotes);
  addValidate(quotes);
  addImport(quotes);
  addDocument(quotes);
}

function addList(quotes: Command): void {
  const list = quotes
    .command('list [text]')
    .description("find quotes, by the start of their id or by their account's name")
    .option('--account <id>', 'only this account')
    .option('--status <status>', 'only this status, such as closed_sales_started')
    .option('--owner <name>', 'only this owner')
    .option('--product <id>', 'only quotes with this product')
    .option('--ending-before <date>', 'only quotes whose last day is before this one')
    .option('--sap <status>', 'only quotes that are not_sent, sending, sent or failed')
    .option('--needs-reassignment', 'only quotes that wait for one of their own authors')
    .option('--limit <count>', 'the most to list', positiveNumber, 100);
  runs<Query<'GET /api/quotes'>>(
    list,
    'quotes list --status closed_sales_started --ending-before 2031-01-01',
    async (api, [q], options) => {
      const { account, status, owner, product, endingBefore, needsReassignment, sap, limit } = options;
      const query = { q, account, status, owner, product, endingBefore, needsReassignment, sap, limit };
      const { items, unreadable } = await api.list('GET /api/quotes', { query });
      const rows = items.map((quote) => ({
        id: quote.id,
        account: quote.accountName ?? quote.account,
        status: statusOf(quote),
        owner: quote.owner,
        sap: quote.sap.status,
        'last day': quote.validToInternal,
        'a year': quote.annualValue && `${quote.annualValue} ${quote.currency}`,
      }));
      return { data: { items }, unreadable, lines: items.length > 0 ? table(rows) : ['No quote matches.'] };
    },
  );
}

function statusOf({ status, closedReason, needsReassignment }: Schemas['QuoteSummary']): string {
  const remark = needsReassignment ? 'needs reassignment' : closedReason;
  return remark ? `${status} (${remark})` : status;
}

function addShow(quotes: Command): void {
  runs(
    quotes.command('show <id>').description('a quote, its lines and its history'),
    'quotes show Q1',
    async (api, [id = '']) => {
      const quote = await api.call('GET /api/quotes/{id}', { params: { id } });
      const { items: history, unreadable } = await api.list('GET /api/quotes/{id}/history', { params: { id } });
      const { evaluation, awaitedApprovers } = quote;
      const lines = quote.lines.map(({ product, finalConsignee, annualVolume, orderedVolume, active }, at) => {
        const { productName, unit, referencePrice, quotePrice } = evaluation.lines[at] ?? {};
        return {
          product,
          name: productName,
          consignee: finalConsignee,
          volume: annualVolume,
          ordered: orderedVolume,
          unit,
          reference: referencePrice,
          price: quotePrice,
          active,
        };
      });
      const deeds = history.map(({ at, by, onBehalfOf, action, reason, changes, warnings }) => ({
        at,
        by: onBehalfOf ? `${by} for ${onBehalfOf}` : by,
        action,
        details: [
          reason,
          ...warnings,
          ...changes.map(({ product, field, before, after }) =>
            `${product ?? ''} ${field}: ${before ?? '-'} -> ${after ?? '-'}`.trim(),
          ),
        ]
          .filter(Boolean)
          .join('; '),
      }));
      return {
        data: { ...quote, history },
        unreadable,
        lines: [
          `${id} for ${quote.accountName ?? quote.account} is ${statusOf(quote)}. Its owner is ${quote.owner}.`,
          `It runs from ${quote.validFrom} through ${quote.validToInternal}, in ${quote.region} and ${quote.currency}.`,
          ...(awaitedApprovers.length > 0 ? [`It waits for ${awaitedApprovers.join(' and ')}.`] : []),
          ...evaluation.findings.map(({ code, message }) => `${code}: ${message}`),
          '',
          ...table(lines),
          '',
          ...table(deeds),
        ],
      };
    },
  );
}

function addReassign(quotes: Command): void {
  const reassign = quotes
    .command('reassign <from> <to>')
    .description("move a person's quotes to someone else")
    .addOption(new Option('--role <role>', 'which part moves').choices(['owner', 'approver']).makeOptionMandatory())
    .requiredOption('--comment <text>', 'why, for the history')
    .option('--quote <id>', 'only this quote')
    .option('--dry-run', 'list what would move, and move nothing');
  runs<{ role: 'owner' | 'approver'; comment: string; quote?: string; dryRun?: boolean }>(
    reassign,
    'quotes reassign leaver@example.com successor@example.com --role owner --comment "Has left"',
    async (api, [from = '', to = ''], { role, comment, quote, dryRun }) => {
      const outcome = await api.call('POST /api/reassignments', {
        query: { dryRun },
        body: { role, from, to, quote, comment },
      });
      const { moved, notMoved } = outcome;
      const lines = [
        `${dryRun ? 'Would move' : 'Moved'}: ${moved.join(', ') || 'no quote'}.`,
        ...notMoved.map(({ quote: id, message }) => `${id} stays. ${message}`),
      ];
      return { data: outcome, ok: notMoved.length === 0, lines };
    },
  );
}

function addValidate(quotes: Command): void {
  const validate = quotes
    .command('validate <file>')
    .description('price and check a quote; fails if it could not be submitted');
  runs(validate, 'quotes validate samples/quotes/faulty.json', async (api, [file]) => {
    const call = { body: await readGivenFile(file), headers: { 'Content-Type': 'application/json' } };
    const evaluation = await api.call('POST /api/quotes/validate', call);
    const { lines, findings, approval, canSubmit } = evaluation;
    const prices = lines.map((each, line) => ({
      line,
      reference: each.referencePrice,
      price: each.quotePrice,
      'under %': each.deviationPercent,
      'last quoted': each.lastQuotedPrice,
      approver: each.approval.approver,
    }));
    const approvers =
      approval.approvers.length > 0 ? `${approval.approvers.join(' and ')} must approve it` : 'it needs no approval';
    return {
      data: evaluation,
      ok: canSubmit,
      lines: [
        ...table(prices),
        ...table(findings.map(({ line, severity, code, message }) => ({ line, severity, code, message }))),
        canSubmit ? `It can be submitted, and ${approvers}.` : 'It cannot be submitted until the errors are corrected.',
      ],
    };
  });
}

function addImport(quotes: Command): void {
  const importing = withFileOptions(quotes.command('import <file>'))
    .description('bring running contracts along, as quotes that are active at once')
    .option('--dry-run', 'check them, and import nothing');
  runs<FileOptions & { dryRun?: boolean }>(
    importing,
    'quotes import samples/quotes/contracts.csv --dry-run',
    async (api, [file], options) => {
      const query = { dryRun: options.dryRun, ...fileQuery(options) };
      const receipt = await api.call('POST /api/quotes/imports', {
        body: await readGivenFile(file),
        query,
        headers: { Prefer: 'respond-async' },
      });
      const data = await resultOfJob(
        () => api.call('GET /api/quote-imports/{id}', { params: having(receipt, 'id') }),
        (done, total) => progress('Importing', done, total),
      );
      const { imported, unchanged, heldBack } = data.counts;
      const lines = [
        ...data.heldBack.map(({ quote, row, reasons }) => `${quote} (row ${row}) is held back. ${reasons.join(' ')}`),
        ...(data.ignoredColumns.length > 0 ? [`Ignored columns: ${data.ignoredColumns.join(', ')}.`] : []),
        ...data.warnings,
        `${data.dryRun ? 'Dry run. ' : ''}Quotes: ${imported} imported, ${unchanged} unchanged, ${heldBack} held back.`,
      ];
      return { data, ok: heldBack === 0, lines };
    },
  );
}

function addDocument(quotes: Command): void {
  const command = quotes.command('document <id> <file>').description('write a quote as a PDF for the customer');
  runs(command, 'quotes document Q1 quote.pdf', async (api, [id = '', file = '']) => {
    await writeFile(file, (await api.download('GET /api/quotes/{id}/document', { params: { id } })).bytes);
    return { data: { file }, lines: [`Wrote ${file}.`] };
  });
}
