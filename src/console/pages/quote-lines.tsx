import type { ComponentChildren, VNode } from 'preact';
import type { Answer } from '../../client/index.ts';
import { amount, inWords, price, quantity, total } from '../format.ts';
import { Badge, Card, Facts, Notice } from '../ui/layout.tsx';

export type QuoteView = Answer<'GET /api/quotes/{id}'>;
type Finding = QuoteView['evaluation']['findings'][number];

export function Findings({ of }: { of: readonly Pick<Finding, 'severity' | 'message'>[] }): VNode {
  return (
    <>
      {of.map(({ severity, message }) => (
        <span class={`finding ${severity === 'error' ? 'bad' : 'warn'}`}>
          <strong>{inWords(severity)}:</strong> {message}
        </span>
      ))}
    </>
  );
}

/** Each finding stands beside its field, and a field that has one is shown even if it is empty. */
export function CheckedFacts({
  fields,
  findings,
}: {
  fields: Record<string, ComponentChildren>;
  findings: readonly Finding[];
}): VNode {
  const fieldOf = ({ field }: Finding): string => field.replace(/\W.*/, '');
  const names = new Set([...Object.keys(fields), ...findings.map(fieldOf)]);
  const facts = [...names].map((name) => {
    const own = findings.filter((finding) => fieldOf(finding) === name);
    return [
      inWords(name),
      own.length > 0 ? (
        <>
          {fields[name] ?? '–'}
          <Findings of={own} />
        </>
      ) : (
        fields[name]
      ),
    ];
  });
  return <Facts of={Object.fromEntries(facts)} />;
}

export function QuoteLine({
  quote: { lines, evaluation, currency, status },
  at,
}: {
  quote: QuoteView;
  at: number;
}): VNode | null {
  const [line, found] = [lines[at], evaluation.lines[at]];
  if (!line || !found) return null;
  const { approver, level, reasons } = found.approval;
  const priced = (value: string | null): string | undefined => price(value, currency, found.unit);
  const volumes = line.orderVolumes.map((volume) => (
    <div>
      {amount(volume.from)} to {quantity(volume.to, found.unit) ?? 'any'}: {priced(volume.price)}
    </div>
  ));
  return (
    <Card
      title={
        <>
          Line {at + 1}: {found.productName ?? line.product} {line.active && <Badge of="active" />}
        </>
      }
    >
      <CheckedFacts
        findings={evaluation.findings.filter((finding) => finding.line === at)}
        fields={{
          product: line.product,
          annualVolume: quantity(line.annualVolume, found.unit),
          referencePrice: priced(found.referencePrice),
          price: priced(line.price),
          discount: priced(line.discount),
          quotePrice: found.quotePrice && <strong>{priced(found.quotePrice)}</strong>,
          underReference: found.deviationPercent && `${found.deviationPercent}%`,
          lastQuotedPrice: priced(found.lastQuotedPrice),
          annualValue: total(found.annualValue, currency),
          orderedSoFar: line.orderedVolume !== '0' && quantity(line.orderedVolume, found.unit),
          deviatedPaymentTerm: line.deviatedPaymentTerm,
          pricingMarket: found.pricingMarket,
          endUse: found.endUse,
          marketSegment: found.marketSegment,
          marketCluster: found.marketCluster,
          finalConsignee: found.finalConsignee,
          standardIncoterm: found.standardIncoterm,
          deviatedIncoterm: line.deviatedIncoterm,
          discountRationale: line.discountRationale,
          discountDescription: line.discountDescription,
          orderVolumes: volumes.length > 0 ? volumes : null,
        }}
      />
      {level !== 'none' && (status === 'draft' || status === 'pending_approval') && (
        <Notice tone="busy">
          <strong>
            {inWords(level)}
            {approver && ` ${approver}`} must approve.
          </strong>{' '}
          {reasons.map(({ message }) => message).join(' ')}
        </Notice>
      )}
    </Card>
  );
}
