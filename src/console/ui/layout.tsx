import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { inWords } from '../format.ts';

type Link = readonly [title: string, href: string];

interface PageProps {
  title: string;
  lead?: ComponentChildren;
  under?: Link;
  tabs?: readonly (Link | false)[];
  /** The title of the tab that is open. */
  tab?: string;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, lead, under, tabs, tab, actions, children }: PageProps): VNode {
  useEffect(() => {
    document.title = [tab, title, 'Quote to Ship'].filter(Boolean).join(' · ');
  }, [title, tab]);
  return (
    <>
      <header class="page-head">
        <div>
          {under && (
            <a class="under" href={under[1]}>
              ← {under[0]}
            </a>
          )}
          <h1>{title}</h1>
          {lead && <p>{lead}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </header>
      {tabs && (
        <nav class="tabs" aria-label={title}>
          {tabs.map(
            (each) =>
              each && (
                <a href={each[1]} aria-current={each[0] === tab ? 'page' : undefined}>
                  {each[0]}
                </a>
              ),
          )}
        </nav>
      )}
      {children}
    </>
  );
}

export function Card({
  title,
  actions,
  children,
}: {
  title?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="card">
      {title && (
        <header>
          <h2>{title}</h2>
          {actions && <div class="actions">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

/** Names and values. One without a value is left out. */
export function Facts({ of }: { of: Record<string, ComponentChildren> }): VNode {
  const given = Object.entries(of).filter(([, value]) => value || value === 0);
  return (
    <dl class="facts">
      {given.map(([name, value]) => (
        <div class={typeof value === 'string' && value.includes('@') ? 'address' : undefined}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Figures({ of }: { of: Record<string, ComponentChildren> }): VNode {
  return (
    <div class="figures">
      <Facts of={of} />
    </div>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

type Tone = 'good' | 'warn' | 'bad' | 'busy' | 'plain';

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return (
    <div class={`notice ${tone}`} role="status">
      {children}
    </div>
  );
}

const TONES: Record<Exclude<Tone, 'plain'>, readonly string[]> = {
  good: ['done', 'healthy', 'approved', 'closed_sales_started', 'added', 'created', 'active', 'up', 'matches', 'sent'],
  warn: [
    'retrying',
    'delayed',
    'paused',
    'pending_approval',
    'changed',
    'done_with_errors',
    'overdue',
    'stopped',
    'extra',
    'different',
    'differs',
  ],
  bad: ['dead', 'down', 'needs_attention', 'rejected', 'failed', 'removed', 'refused', 'missing'],
  busy: ['queued', 'processing', 'running', 'pending', 'sending', 'staged'],
};

export function Badge({ of }: { of: string }): VNode {
  const tone = Object.entries(TONES).find(([, statuses]) => statuses.includes(of))?.[0] ?? 'plain';
  return <span class={`badge ${tone}`}>{inWords(of.replace(/^closed_/, ''))}</span>;
}

export function Progress({ done, total, label }: { done: number; total: number; label: string }): VNode {
  return <progress aria-label={label} value={done} max={Math.max(total, 1)} />;
}

/** What may be wider than the window. It takes the focus, so that the arrow keys can scroll it. */
export function Scrolling({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable by keyboard
    <section class="scrolling" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}
