import type { Command } from 'commander';
import { readGivenFile, runs } from '../command.ts';
import { table } from '../output.ts';

export function addQuotes(qts: Command): void {
  const quotes = qts.command('quotes').description('work with quotes');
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
