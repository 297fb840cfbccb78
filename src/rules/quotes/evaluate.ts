import { decimal, plain, ZERO } from '../decimal.ts';
import {
  approvalOfLine,
  approvalOfQuote,
  endUseKeepsApprover,
  pastAuthors,
  type RoutedLine,
  routeToOneDirector,
} from './approval.ts';
import type { Catalogue } from './catalogue.ts';
import { linesAreDistinct } from './consignee-checks.ts';
import { type DerivedLine, deriveLine } from './derived-line.ts';
import type { Evaluation, LineEvaluation } from './evaluation.ts';
import { type Finding, type Report, reportTo } from './findings.ts';
import { checkHeader } from './header-checks.ts';
import { checkLine } from './line-checks.ts';
import { finalConsigneeOf, type Quote } from './quote.ts';

/** Prices a quote, checks it and says who must approve it. `authors` have written or submitted it. */
export function evaluateQuote(quote: Quote, catalogue: Catalogue, authors: readonly string[] = []): Evaluation {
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
      return pastAuthors({ line, approval: approvalOfLine(line, catalogue, report) }, authors, catalogue);
    }),
  );
  for (const each of routed)
    if (each.approval.level === 'product_manager') endUseKeepsApprover(each, reportOn(each.line));

  const canSubmit = findings.every((finding) => finding.severity !== 'error');
  const evaluated = routed.map(lineEvaluation);
  return {
    accountName: catalogue.account(quote.account)?.name ?? null,
    annualValue: annualValueOf(evaluated),
    canSubmit,
    canSendToSap: canSubmit && partiesAreInSap(quote, catalogue),
    findings: findings.sort((one, other) => (one.line ?? -1) - (other.line ?? -1)),
    approval: approvalOfQuote(routed),
    lines: evaluated,
  };
}

/**
 * Submission fixes prices and approvers, but an account that SAP lacked then may have been created since.
 * Names and units that the submitted evaluation lacks are taken from today's tables too.
 */
export function withPresentSapAccounts(submitted: Evaluation, quote: Quote, catalogue: Catalogue): Evaluation {
  const today = evaluateQuote(quote, catalogue);
  const isOfSap = ({ code }: Finding): boolean => code === 'CONSIGNEE_NOT_IN_SAP';
  const lines = submitted.lines.map((line, at) => ({
    ...line,
    productName: line.productName ?? today.lines[at]?.productName ?? null,
    unit: line.unit ?? today.lines[at]?.unit ?? null,
    annualValue: line.quotePrice && plain(decimal(line.quotePrice).times(quote.lines[at]?.annualVolume ?? 0)),
  }));
  const isSettled = submitted.canSendToSap;
  return {
    ...submitted,
    accountName: submitted.accountName ?? today.accountName,
    annualValue: annualValueOf(lines),
    lines,
    findings: [
      ...submitted.findings.filter((each) => !isOfSap(each)),
      ...(isSettled ? [] : today.findings.filter(isOfSap)),
    ],
    canSendToSap: isSettled || partiesAreInSap(quote, catalogue),
  };
}

/** The quote's region as its pricing settings spell it, so that EMEA and emea share their prices. */
export function regionAsPriced({ lines, region, currency }: Quote, catalogue: Catalogue): string {
  for (const { product } of lines) {
    const [setting] = catalogue.pricingSettings(product, region, currency);
    if (setting) return setting.region;
  }
  return region;
}

function annualValueOf(lines: readonly LineEvaluation[]): string | null {
  if (lines.some(({ annualValue }) => annualValue === null)) return null;
  return plain(lines.reduce((sum, { annualValue }) => sum.plus(annualValue ?? 0), ZERO));
}

function partiesAreInSap(quote: Quote, catalogue: Catalogue): boolean {
  const parties = [quote.account, quote.finalConsignee, ...quote.lines.map((line) => finalConsigneeOf(line, quote))];
  return parties.every((id) => id === null || Boolean(catalogue.account(id)?.prsCode));
}

function lineEvaluation({ line, approval }: RoutedLine): LineEvaluation {
  return {
    productName: line.product?.name ?? null,
    unit: line.setting?.unit ?? null,
    annualValue: line.quotePrice ? plain(line.quotePrice.times(line.annualVolume)) : null,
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
