import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { price } from '../../format.ts';
import { Facts } from '../../ui/layout.tsx';
import { Findings } from '../quote-lines.tsx';
import type { Advice, Evaluation } from './checking.ts';
import { type Finding, type Line, type OrderVolume, REASONS, TERMS } from './draft.ts';
import { fieldOf, Input } from './inputs.tsx';

interface LineProps {
  line: Line;
  number: number;
  currency: string;
  found: Evaluation['lines'][number] | undefined;
  findings: readonly Finding[];
  advice: Advice | undefined;
  /** Null removes the line. It must stay the same function. */
  onChange(key: string, change: Partial<Line> | null): void;
}

const FURTHER: readonly string[] = [...TERMS, 'finalConsignee', 'orderVolumes', 'pricePerReleaseOrder'];
const PLACED: readonly string[] = ['product', 'annualVolume', 'price', 'discount', ...REASONS, ...FURTHER.slice(0, -2)];

/** Drawn again only when something of its own has changed, which keeps a long quote smooth. */
export function EditedLine(props: LineProps): VNode {
  const { line, number, currency, found, findings, advice } = props;
  return useMemo(() => <LineCard {...props} />, [line, number, currency, advice, JSON.stringify([found, findings])]);
}

function LineCard({ line, number, currency, found, findings, advice, onChange }: LineProps): VNode {
  const change = (part: Partial<Line>): void => onChange(line.key, part);
  const input = (
    name: Exclude<keyof Line, 'id' | 'orderVolumes' | 'pricePerReleaseOrder'>,
    more?: Partial<Parameters<typeof Input>[0]>,
  ): VNode => (
    <Input name={name} value={line[name]} findings={findings} onText={(text) => change({ [name]: text })} {...more} />
  );
  const concerns = (fields: readonly string[]): boolean =>
    findings.some((finding) => fields.includes(fieldOf(finding)));
  const hasFurther = TERMS.some((name) => line[name]) || line.finalConsignee !== '' || line.orderVolumes.length > 0;
  // Once shown, a part stays: a field must not vanish under someone who is typing in it.
  const [shown] = useState({ reasons: false, further: false });
  const [, redraw] = useState({});
  shown.reasons ||= REASONS.some((name) => line[name]) || concerns(REASONS);
  shown.further ||= hasFurther || concerns(FURTHER);
  const unit = found?.unit;
  return (
    <fieldset class="card line">
      <legend>Line {number}</legend>
      <div class="line-main">
        {input('product', { kind: 'products' })}
        {input('annualVolume', { kind: 'figure', label: 'Annual volume' })}
        {input('price', { kind: 'figure', placeholder: found?.referencePrice })}
        {input('discount', { kind: 'figure' })}
      </div>
      {found?.quotePrice && (
        <Facts
          of={{
            'Quote price': <strong>{price(found.quotePrice, currency, unit)}</strong>,
            Reference: price(found.referencePrice, currency, unit),
            'Last quoted': price(found.lastQuotedPrice, currency, unit) ?? 'None',
            Recommended: price(advice?.recommendedPrice, advice?.currency, advice?.unit?.toLowerCase()),
            'Under reference': found.deviationPercent && `${found.deviationPercent}%`,
            'Needs approval by': found.approval.level === 'none' ? 'Nobody' : (found.approval.approver ?? 'Not known'),
          }}
        />
      )}
      {shown.reasons && <div class="fields">{REASONS.map((name) => input(name))}</div>}
      {shown.further && (
        <>
          <div class="fields">
            {input('finalConsignee', { kind: 'accounts' })}
            {input('pricingMarket', { choices: found?.pricingMarkets, placeholder: found?.pricingMarket })}
            {input('endUse', { placeholder: found?.endUse })}
            {input('marketSegment', { placeholder: found?.marketSegment })}
            {input('deviatedIncoterm', { placeholder: found?.standardIncoterm })}
            {TERMS.slice(4).map((name) => input(name))}
          </div>
          <OrderVolumes
            volumes={line.orderVolumes}
            onChange={(orderVolumes) => change({ orderVolumes, pricePerReleaseOrder: orderVolumes.length > 0 })}
          />
        </>
      )}
      <Findings of={findings.filter((finding) => !PLACED.includes(fieldOf(finding)))} />
      <div class="actions compact">
        {!shown.further && (
          <button type="button" onClick={() => redraw({ ...Object.assign(shown, { reasons: true, further: true }) })}>
            Terms and order volumes
          </button>
        )}
        <button type="button" onClick={() => onChange(line.key, null)}>
          Remove
        </button>
      </div>
    </fieldset>
  );
}

const VOLUME_LABELS = { from: 'Orders from', to: 'Up to', price: 'At the price' } as const;

function OrderVolumes({
  volumes,
  onChange,
}: {
  volumes: readonly OrderVolume[];
  onChange(volumes: OrderVolume[]): void;
}): VNode {
  return (
    <>
      {volumes.map((volume, at) => (
        <div class="filters">
          {(['from', 'to', 'price'] as const).map((name) => (
            <Input
              name={name}
              label={VOLUME_LABELS[name]}
              kind="figure"
              value={volume[name]}
              onText={(text) => onChange(volumes.map((each) => (each === volume ? { ...volume, [name]: text } : each)))}
            />
          ))}
          <button type="button" onClick={() => onChange(volumes.filter((_, other) => other !== at))}>
            Remove this volume
          </button>
        </div>
      ))}
      <div>
        <button type="button" onClick={() => onChange([...volumes, { from: '', to: '', price: '' }])}>
          Add an order volume
        </button>
      </div>
    </>
  );
}
