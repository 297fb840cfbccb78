import { type Decimal, ZERO } from '../decimal.ts';
import { isAmong, sameText } from '../values.ts';
import type { Catalogue } from './catalogue.ts';
import { NOT_IDENTIFIED } from './classification.ts';
import type { DerivedLine } from './derived-line.ts';
import type { ApprovalReason, LineApproval, QuoteApproval } from './evaluation.ts';
import type { Report } from './findings.ts';

export interface RoutedLine {
  line: DerivedLine;
  approval: LineApproval;
}

/** Who must approve a line when it is looked at alone. */
export function approvalOfLine(line: DerivedLine, catalogue: Catalogue, report: Report): LineApproval {
  const reasons = [priceReason(line), incotermReason(line)].filter((reason) => reason !== undefined);
  if (reasons.length === 0) return { level: 'none', approver: null, reasons };

  const productManager = line.product?.productManager ?? null;
  const needsDirector = reasons.some((reason) => reason.rule !== 'PRODUCT_MANAGER_THRESHOLD');
  if (!needsDirector) return { level: 'product_manager', approver: productManager, reasons };

  if (!line.account || line.marketCluster === NOT_IDENTIFIED) {
    const message = 'The market cluster is not identified, so the product manager stands in for the sales director.';
    reasons.push({ rule: 'CLUSTER_NOT_IDENTIFIED', value: NOT_IDENTIFIED, threshold: null, message });
    return { level: 'product_manager', approver: productManager, reasons };
  }

  const director = catalogue.salesDirector(line.marketCluster, line.account.reportingRegion);
  if (!director) {
    const message = `A sales director must approve, but the approvers table has no row for the market cluster ${line.marketCluster} and the reporting region ${line.account.reportingRegion}. Have it added.`;
    report('APPROVER_NOT_FOUND', 'approval', message);
  }
  return { level: 'sales_director', approver: director ?? null, reasons };
}

/** A product manager who has written or submitted the quote gives way to the line's director, if that one has not. */
export function pastAuthors(routed: RoutedLine, authors: readonly string[], catalogue: Catalogue): RoutedLine {
  const { line, approval } = routed;
  if (approval.level !== 'product_manager' || !isAmong(approval.approver, authors)) return routed;
  const director = line.account && catalogue.salesDirector(line.marketCluster, line.account.reportingRegion);
  if (!director || isAmong(director, authors)) return routed;
  const message = `${approval.approver} has written or submitted the quote, so the sales director approves instead.`;
  const reason: ApprovalReason = {
    rule: 'APPROVER_IS_AUTHOR',
    value: approval.approver ?? '',
    threshold: null,
    message,
  };
  return { line, approval: { level: 'sales_director', approver: director, reasons: [...approval.reasons, reason] } };
}

/** A typing mistake must not take a deep discount past the director unnoticed. */
export function endUseKeepsApprover({ line: { account, usage }, approval }: RoutedLine, report: Report): void {
  const isLowered =
    approval.level === 'product_manager' && approval.reasons.some(({ rule }) => rule === 'CLUSTER_NOT_IDENTIFIED');
  if (!isLowered || !account?.teamCluster || !usage.endUse || usage.endUseLocked) return;
  const message = `The end use ${usage.endUse} is not in the end-use-clusters table, so the product manager approves instead of the sales director. Check its spelling, or have it added.`;
  report('END_USE_UNKNOWN', 'endUse', message);
}

function priceReason({ deviation, bracket }: DerivedLine): ApprovalReason | undefined {
  if (!deviation || !bracket) return undefined;
  const reason = (rule: ApprovalReason['rule'], who: string, threshold: string): ApprovalReason => ({
    rule,
    value: deviation.percent,
    threshold,
    message: `The price is ${deviation.percent}% under the reference price; the ${who} approves from ${threshold}%.`,
  });
  if (deviation.reaches(bracket.salesDirectorThreshold)) {
    return reason('SALES_DIRECTOR_THRESHOLD', 'sales director', bracket.salesDirectorThreshold);
  }
  if (deviation.reaches(bracket.productManagerThreshold)) {
    return reason('PRODUCT_MANAGER_THRESHOLD', 'product manager', bracket.productManagerThreshold);
  }
  return undefined;
}

function incotermReason({ given: { deviatedIncoterm }, setting }: DerivedLine): ApprovalReason | undefined {
  if (!deviatedIncoterm || !setting || sameText(deviatedIncoterm, setting.incoterm)) return undefined;
  return {
    rule: 'DEVIATED_INCOTERM',
    value: deviatedIncoterm,
    threshold: setting.incoterm,
    message: `The Incoterm ${deviatedIncoterm} deviates from the standard ${setting.incoterm}; the sales director approves that.`,
  };
}

/** Once any line needs a director, every line that needs approval at all goes to that one director. */
export function routeToOneDirector(lines: readonly RoutedLine[]): readonly RoutedLine[] {
  const director = leadingDirector(lines);
  if (director === null) return lines;
  const message = `The quote needs a sales director, so ${director} approves every line that needs approval.`;
  return lines.map(({ line, approval }) => {
    const staysAsItIs =
      approval.level === 'none' || (approval.level === 'sales_director' && sameText(approval.approver, director));
    if (staysAsItIs) return { line, approval };
    const reason: ApprovalReason = { rule: 'ONE_DIRECTOR_PER_QUOTE', value: director, threshold: null, message };
    return { line, approval: { level: 'sales_director', approver: director, reasons: [...approval.reasons, reason] } };
  });
}

/** The director of the line with the largest annual value; the earlier line on a tie. */
function leadingDirector(lines: readonly RoutedLine[]): string | null {
  let leading: { director: string; annualValue: Decimal } | undefined;
  for (const { line, approval } of lines) {
    if (approval.level !== 'sales_director' || approval.approver === null) continue;
    const annualValue = line.annualVolume.times(line.quotePrice ?? ZERO);
    if (!leading || annualValue.gt(leading.annualValue)) leading = { director: approval.approver, annualValue };
  }
  return leading?.director ?? null;
}

export function approvalOfQuote(lines: readonly RoutedLine[]): QuoteApproval {
  const levels = new Set(lines.map(({ approval }) => approval.level));
  const level = (['sales_director', 'product_manager'] as const).find((highest) => levels.has(highest)) ?? 'none';
  const approvers = new Map<string, string>();
  for (const { approval } of lines) {
    if (approval.level === level && approval.approver)
      approvers.set(approval.approver.toLowerCase(), approval.approver);
  }
  return { level, approvers: [...approvers.values()] };
}
