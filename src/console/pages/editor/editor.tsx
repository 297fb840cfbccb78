import type { VNode } from 'preact';
import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../../../client/index.ts';
import { type Address, go, hrefOf } from '../../address.ts';
import { api } from '../../api.ts';
import { counted, inWords, total } from '../../format.ts';
import { Ask, Dialog, Do, Field, Preview } from '../../ui/forms.tsx';
import { Card, Notice, Page } from '../../ui/layout.tsx';
import { Loaded, Trouble, useLoad } from '../../ui/loading.tsx';
import { idIn } from '../../ui/picker.tsx';
import { Table } from '../../ui/table.tsx';
import { HISTORY } from '../quote-history.tsx';
import { Findings, type QuoteView } from '../quote-lines.tsx';
import { useAdvice, useEvaluation } from './checking.ts';
import {
  bodyOf,
  type Draft,
  draftOf,
  type Finding,
  faultsOfLine,
  isBlank,
  type Line,
  missingInHeader,
  newDraft,
  newLine,
  PAYMENT_TERM,
} from './draft.ts';
import { fieldOf, Input } from './inputs.tsx';
import { EditedLine } from './line.tsx';
import { linesIn } from './paste.ts';
import { forgetUnsaved, unsavedDraft, useKeeping } from './unsaved.ts';

type Change = (change: (draft: Draft) => Partial<Draft>) => void;

export function QuoteEditor({ id }: Address): VNode {
  const stored = useLoad(id, async () => (id ? api.call('GET /api/quotes/{id}', { params: { id } }) : null));
  return (
    <Page
      title={id ? `Edit quote ${id}` : 'New quote'}
      under={id ? [`Quote ${id}`, hrefOf('quote', id)] : ['My quotes', hrefOf('home')]}
    >
      <Loaded from={stored}>{(quote) => <Editor id={id} stored={quote} />}</Loaded>
    </Page>
  );
}

function Editor({ id, stored }: { id: string; stored: QuoteView | null }): VNode {
  const [start] = useState(() => (stored ? draftOf(stored) : newDraft()));
  const [restored, setRestored] = useState(() => unsavedDraft(id));
  const [draft, setDraft] = useState(restored ?? start);
  const [overtakenAt, setOvertakenAt] = useState<number>();
  useKeeping(id, draft === start ? undefined : draft);
  const change: Change = useCallback((make) => setDraft((now) => ({ ...now, ...make(now) })), []);
  const changeLine = useCallback(
    (key: string, part: Partial<Line> | null) =>
      change(({ lines }) => ({
        lines: lines.flatMap((line) => (line.key === key ? (part ? { ...line, ...part } : []) : line)),
      })),
    [],
  );
  const { evaluation, keys, error } = useEvaluation(draft);
  const adviceFor = useAdvice(evaluation?.accountName ? idIn(draft.account) : undefined, draft.currency);
  const places = new Map(keys.map((key, at) => [key, at]));
  const findingsOf = (at: number | undefined): Finding[] =>
    evaluation?.findings.filter(({ line }) => line === at) ?? [];

  const save = async (revision: number | null): Promise<void> => {
    const [missing, unsound] = [missingInHeader(draft), draft.lines.findIndex((line) => faultsOfLine(line).length > 0)];
    if (missing.length > 0 || !draft.id.trim())
      throw new Error(`Fill in: ${missing.map(inWords).join(', ') || 'Quote ID'}.`);
    if (unsound >= 0)
      throw new Error(`Line ${unsound + 1} cannot be saved as it is. Correct what is red there, or remove it.`);
    const params = { id: draft.id.trim() };
    try {
      await api.call('PUT /api/quotes/{id}', {
        params,
        body: bodyOf(draft).body,
        headers: revision ? { 'If-Match': `"${revision}"` } : {},
      });
    } catch (refusal) {
      if (!(refusal instanceof ApiError) || refusal.status !== 412) throw refusal;
      if (!revision) throw new Error(`There is a quote ${params.id} already. Give this one another ID.`);
      return setOvertakenAt((await api.call('GET /api/quotes/{id}', { params })).revision);
    }
    forgetUnsaved(id);
    go('quote', params.id);
  };
  const discard = (): void => {
    forgetUnsaved(id);
    setRestored(undefined);
    setDraft(start);
  };
  const errors = evaluation?.findings.filter(({ severity }) => severity === 'error').length ?? 0;
  return (
    <>
      {restored && (
        <Notice tone="warn">
          These are your changes that were not saved.{' '}
          <button type="button" onClick={discard}>
            Discard them
          </button>
        </Notice>
      )}
      {stored && stored.status !== 'draft' && (
        <Notice tone="warn">Saving a change makes this quote a draft again, and its approvals lapse.</Notice>
      )}
      <Header draft={draft} findings={findingsOf(undefined).filter(({ field }) => field !== 'lines')} change={change} />
      <Lines change={change}>
        {draft.lines.map((line, at) => {
          const [place, faults] = [places.get(line.key), faultsOfLine(line)];
          const isPriced = place !== undefined && faults.length === 0;
          return (
            <EditedLine
              key={line.key}
              line={line}
              number={at + 1}
              currency={draft.currency}
              found={isPriced ? evaluation?.lines[place] : undefined}
              findings={isPriced ? findingsOf(place) : faults}
              advice={adviceFor(idIn(line.product))}
              onChange={changeLine}
            />
          );
        })}
      </Lines>
      {error ? <Trouble error={error} /> : null}
      <div class="card bar">
        <p role="status">
          {evaluation?.annualValue && keys.length > 0 && (
            <strong>{total(evaluation.annualValue, draft.currency)} a year. </strong>
          )}
          {!evaluation || keys.length === 0
            ? 'Choose an account, a product and a volume to see prices.'
            : errors > 0
              ? `${counted(errors, 'error')} to correct before it can be submitted.`
              : `Approval by: ${evaluation.approval.approvers.join(', ') || 'nobody'}.`}
        </p>
        <div class="actions">
          <Do about={draft} isPrimary act={() => save(draft.revision)}>
            Save
          </Do>
        </div>
      </div>
      {overtakenAt && (
        <Dialog
          title="Someone has changed this quote meanwhile"
          confirm="Save mine over theirs"
          isDanger
          onConfirm={() => save(overtakenAt)}
          onClose={() => setOvertakenAt(undefined)}
        >
          <Preview key={overtakenAt} of={() => api.list('GET /api/quotes/{id}/history', { params: { id } })}>
            {({ items }) => (
              <Table
                label="Their changes"
                items={items.slice(draft.revision ?? 0)}
                columns={{ Who: HISTORY.Who, Why: HISTORY.Why }}
                empty=""
              />
            )}
          </Preview>
          <p>
            If you cancel, your changes stay here. <a href={hrefOf('quote', id)}>Look at their version</a>
          </p>
        </Dialog>
      )}
    </>
  );
}

function Header({ draft, findings, change }: { draft: Draft; findings: readonly Finding[]; change: Change }): VNode {
  const input = (
    name: Exclude<keyof Draft, 'revision' | 'lines'>,
    more?: Partial<Parameters<typeof Input>[0]>,
  ): VNode => (
    <Input
      name={name}
      value={draft[name]}
      findings={findings}
      onText={(text) => change(() => ({ [name]: text }))}
      {...more}
    />
  );
  const name = /^(.+) \([^()]+\)$/.exec(draft.account)?.[1];
  // The account's own region is the likeliest.
  useEffect(() => {
    if (!name || draft.region) return;
    api.page('GET /api/accounts', { query: { q: name } }).then(
      ({ items }) =>
        change(({ region }) => ({
          region: region || (items.find(({ id }) => id === idIn(draft.account))?.reportingRegion ?? ''),
        })),
      () => undefined,
    );
  }, [name]);
  const [hasTerms] = useState(Boolean(draft.finalConsignee || draft.deviatedPaymentTerm));
  return (
    <Card title="Terms">
      <div class="fields">
        {input('account', { kind: 'accounts' })}
        {input('region')}
        {input('currency')}
        {draft.revision === null && input('id', { label: 'Quote ID' })}
        {input('validFrom', { kind: 'date' })}
        {input('validToExternal', { kind: 'date', label: 'Valid to, for the customer' })}
        {input('validToInternal', { kind: 'date', label: 'Valid to, for us' })}
      </div>
      <details open={hasTerms}>
        <summary>Final consignee and payment term</summary>
        <div class="fields">
          {input('finalConsignee', { kind: 'accounts' })}
          {PAYMENT_TERM.map((field) => input(field))}
        </div>
      </details>
      <Findings of={findings.filter((finding) => !(fieldOf(finding) in draft))} />
    </Card>
  );
}

function Lines({ change, children }: { change: Change; children: VNode[] }): VNode {
  const list = useRef<HTMLDivElement>(null);
  const add = (): void => {
    change(({ lines }) => ({ lines: [...lines, newLine()] }));
    setTimeout(() => list.current?.querySelector<HTMLElement>('.line:last-child input')?.focus(), 50);
  };
  const paste = async (text: string): Promise<void> => {
    const pasted = await linesIn(text);
    change(({ lines }) => ({ lines: [...lines.filter((line) => !isBlank(line)), ...pasted] }));
  };
  const onPaste = (event: ClipboardEvent): void => {
    const text = event.clipboardData?.getData('text/plain') ?? '';
    if (!text.includes('\t')) return;
    event.preventDefault();
    void paste(text);
  };
  return (
    <>
      <div class="lines" ref={list} onPaste={onPaste}>
        {children}
      </div>
      <div class="actions">
        <button type="button" onClick={add}>
          Add a line
        </button>
        <Ask
          button="Paste from Excel"
          title="Paste lines from Excel"
          confirm="Add them"
          onConfirm={({ rows = '' }) => paste(rows)}
        >
          <Field
            name="rows"
            type="area"
            hint="Four columns: product (its name or ID), annual volume, price, discount. You can also paste straight into a line."
          />
        </Ask>
      </div>
    </>
  );
}
