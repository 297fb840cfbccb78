import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { count } from '../format.ts';

const PLOT: Readonly<Record<'height' | 'left' | 'right' | 'top' | 'bottom', number>> = {
  height: 250,
  left: 56,
  right: 14,
  top: 12,
  bottom: 40,
};

/** Round values from at most `low` to at least `high`. */
function ticksOf(low: number, high: number): number[] {
  const rough = (high - low || Math.abs(high) || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  return Array.from({ length: Math.max(last - first, 1) + 1 }, (_, at) =>
    Number(((first + at) * step).toPrecision(12)),
  );
}

interface FrameProps {
  label: string;
  ticks: readonly number[];
  legend: Readonly<Record<string, string>>;
  children(width: number, yOf: (value: number) => number): VNode | VNode[];
}

/** Axis, grid and legend. It is drawn at its real width, so that its text keeps its size. */
function Frame({ label, ticks, legend, children }: FrameProps): VNode {
  const holder = useRef<HTMLElement>(null);
  const [width, setWidth] = useState(300);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(Math.max(entry?.contentRect.width ?? 0, 200)));
    if (holder.current) observer.observe(holder.current);
    return () => observer.disconnect();
  }, []);
  const [low = 0, high = 1] = [ticks[0], ticks.at(-1)];
  const yOf = (value: number): number =>
    PLOT.top + ((high - value) / (high - low)) * (PLOT.height - PLOT.top - PLOT.bottom);
  return (
    <figure class="chart" ref={holder}>
      <svg role="img" aria-label={label} width={width} height={PLOT.height}>
        {ticks.map((tick) => (
          <g>
            <line class="grid" x1={PLOT.left} x2={width - PLOT.right} y1={yOf(tick)} y2={yOf(tick)} />
            <text x={PLOT.left - 8} y={yOf(tick) + 4} text-anchor="end">
              {count(tick)}
            </text>
          </g>
        ))}
        {children(width, yOf)}
      </svg>
      <figcaption>
        {Object.entries(legend).map(([name, tone]) => (
          <span class={`key ${tone}`}>{name}</span>
        ))}
      </figcaption>
    </figure>
  );
}

interface Point {
  x: number;
  y: number;
  name?: string;
}

interface ScatterProps {
  label: string;
  xLabel: string;
  series: readonly { name: string; tone: string; points: readonly Point[]; radius?: number; isLine?: boolean }[];
}

/** Points and lines over a logarithmic x axis. */
export function Scatter({ label, xLabel, series }: ScatterProps): VNode {
  const all = series.flatMap(({ points }) => points);
  const [xs, ys] = [all.map(({ x }) => Math.log10(x)), all.map(({ y }) => y)];
  const [low, high] = [Math.floor(Math.min(...xs)), Math.ceil(Math.max(...xs, Math.min(...xs) + 0.01))];
  const legend = Object.fromEntries(
    series.filter(({ points }) => points.length > 0).map(({ name, tone }) => [name, tone]),
  );
  return (
    <Frame label={label} ticks={ticksOf(Math.min(...ys), Math.max(...ys))} legend={legend}>
      {(width, yOf) => {
        const xOf = (x: number): number =>
          PLOT.left + ((Math.log10(x) - low) / (high - low)) * (width - PLOT.left - PLOT.right);
        return (
          <g>
            {Array.from({ length: high - low + 1 }, (_, at) => 10 ** (low + at)).map((tick) => (
              <text x={xOf(tick)} y={PLOT.height - PLOT.bottom + 17} text-anchor="middle">
                {tick.toLocaleString('en', { notation: 'compact' })}
              </text>
            ))}
            <text x={(width + PLOT.left) / 2} y={PLOT.height - 6} text-anchor="middle">
              {xLabel}
            </text>
            {series.map(({ tone, points, radius = 4, isLine }) =>
              isLine ? (
                <polyline class={tone} points={points.map(({ x, y }) => `${xOf(x)},${yOf(y)}`).join(' ')} />
              ) : (
                points.map(({ x, y, name }) => (
                  <circle class={tone} cx={xOf(x)} cy={yOf(y)} r={radius}>
                    {name && <title>{name}</title>}
                  </circle>
                ))
              ),
            )}
          </g>
        );
      }}
    </Frame>
  );
}

const LARGEST_BUBBLE = 22;

/** A column of bubbles for each name, over an axis in percent. */
export function Bubbles({
  label,
  columns,
}: {
  label: string;
  columns: readonly { name: string; bubbles: readonly { y: number; size: number; name: string }[] }[];
}): VNode | null {
  const all = columns.flatMap(({ bubbles }) => bubbles);
  if (all.length === 0) return null;
  const [ys, largest] = [all.map(({ y }) => y), Math.max(...all.map(({ size }) => size))];
  const margin = (Math.max(...ys) - Math.min(...ys)) / 8;
  const legend = { 'Raises the price (%)': 'busy', 'Lowers it': 'warn' };
  return (
    <Frame label={label} ticks={ticksOf(Math.min(...ys) - margin, Math.max(...ys) + margin)} legend={legend}>
      {(width, yOf) => {
        const step = (width - PLOT.left - PLOT.right) / columns.length;
        return columns.map(({ name, bubbles }, at) => {
          const x = PLOT.left + (at + 0.5) * step;
          return (
            <g>
              {bubbles.map(({ y, size, name: title }) => (
                <circle
                  class={y < 0 ? 'warn' : 'busy'}
                  cx={x}
                  cy={yOf(y)}
                  r={Math.max(LARGEST_BUBBLE * Math.sqrt(size / largest), 2)}
                  opacity={0.55}
                >
                  <title>{title}</title>
                </circle>
              ))}
              <text x={x} y={PLOT.height - PLOT.bottom + 18 + (step < 90 ? (at % 2) * 14 : 0)} text-anchor="middle">
                {name}
              </text>
            </g>
          );
        });
      }}
    </Frame>
  );
}

/** Stacked columns of counts. `series` gives each name its tone. */
export function Columns({
  label,
  series,
  columns,
}: {
  label: string;
  series: Record<string, string>;
  columns: readonly { name: string; values: Record<string, number> }[];
}): VNode {
  const totals = columns.map(({ values }) => Object.values(values).reduce((sum, value) => sum + value, 0));
  const described = `${label}: ${columns.map(({ name }, at) => `${name} ${totals[at]}`).join(', ')}`;
  return (
    <Frame label={described} ticks={ticksOf(0, Math.max(4, ...totals))} legend={series}>
      {(width, yOf) => {
        const step = (width - PLOT.left - PLOT.right) / columns.length;
        return columns.map(({ name, values }, at) => {
          const x = PLOT.left + at * step;
          let below = 0;
          return (
            <g>
              {Object.entries(series).map(([kind, tone]) => {
                const [bottom, value] = [yOf(below), values[kind] ?? 0];
                below += value;
                return (
                  <rect
                    class={tone}
                    x={x + step * 0.18}
                    width={step * 0.64}
                    y={yOf(below)}
                    height={bottom - yOf(below)}
                  >
                    <title>{`${name}: ${count(value)} ${kind.toLowerCase()}`}</title>
                  </rect>
                );
              })}
              {(columns.length - 1 - at) % Math.ceil(56 / step) === 0 && (
                <text x={x + step / 2} y={PLOT.height - PLOT.bottom + 18} text-anchor="middle">
                  {name}
                </text>
              )}
            </g>
          );
        });
      }}
    </Frame>
  );
}
