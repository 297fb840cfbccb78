import { plain } from '../decimal.ts';
import { approvalOfLine, approvalOfQuote, type RoutedLine, routeToOneDirector } from './approval.ts';
import type { Catalogue } from './catalogue.ts';
import { linesAreDistinct } from './consignee-checks.ts';
import { type DerivedLine, deriveLine } from './derived-line.ts';
import type { Evaluation, LineEvaluation } from './evaluation.ts';
import { type Finding, type Report, reportTo } from './findings.ts';
import { checkHeader } from './header-checks.ts';
import { checkLine } from './line-checks.ts';
import { finalConsigneeOf, type Quote } from './quote.ts';

/** Prices a quote, checks it and says who must approve it. */
export function evaluateQuote(quote: Quote, catalogue: Catalogue): Evaluation {
  const findings: Finding[] = [];
  const reportOn = ({ index, given, product }: DerivedLine): Report =>
    reportTo(findings, { index, product: product ? `${product.name} (${product.id})` : given.product });

  checkHeader(quote, catalogue, reportTo(findings));
  const lines = quote.lines.map((line, index) => deriveLine(line, index, quote, catalogue));
  linesAreDistinct(lines, reportOn);
  const routed = routeToOneDirector(
    lines.map((line) => {
      const report = reportOn(line);
      checkLine(line, catalogue, report);
      return { line, approval: approvalOfLine(line, catalogue, report) };
    }),
  );

  const canSubmit = findings.every((finding) => finding.severity !== 'error');
  return {
    canSubmit,
    canSendToSap: canSubmit && partiesAreInSap(quote, catalogue),
    findings: findings.sort((one, other) => (one.line ?? -1) - (other.line ?? -1)),
    approval: approvalOfQuote(routed),
    lines: routed.map(lineEvaluation),
  };
}

/** Submission fixes prices and approvers, but an account that SAP lacked then may have been created since. */
export function withPresentSapAccounts(submitted: Evaluation, quote: Quote, catalogue: Catalogue): Evaluation {
  const findings = evaluateQuote(quote, catalogue).findings.filter(({ code }) => code === 'CONSIGNEE_NOT_IN_SAP');
  return { ...submitted, findings, canSendToSap: partiesAreInSap(quote, catalogue) };
}

function partiesAreInSap(quote: Quote, catalogue: Catalogue): boolean {
  const parties = [quote.account, quote.finalConsignee, ...quote.lines.map((line) => finalConsigneeOf(line, quote))];
  return parties.every((id) => id === null || Boolean(catalogue.account(id)?.prsCode));
}

function lineEvaluation({ line, approval }: RoutedLine): LineEvaluation {
  return {
    referencePrice: line.bracket?.referencePrice ?? null,
    quotePrice: line.quotePrice ? plain(line.quotePrice) : null,
    deviationPercent: line.deviation?.percent ?? null,
    standardIncoterm: line.setting?.incoterm ?? null,
    pricingMarket: line.pricingMarket,
    pricingMarkets: line.pricingMarkets,
    endUse: line.usage.endUse,
    marketSegment: line.usage.marketSegment,
    endUseLocked: line.usage.endUseLocked,
    marketCluster: line.marketCluster,
    finalConsignee: line.finalConsignee,
    lastQuotedPrice: null,
    approval,
    orderVolumes: line.given.orderVolumes.map(() => ({ lastQuotedPrice: null })),
  };
}
