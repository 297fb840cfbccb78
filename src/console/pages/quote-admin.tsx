import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Answer, having, resultOfJob, type Schemas } from '../../client/index.ts';
import { api, entered } from '../api.ts';
import { counted } from '../format.ts';
import { Ask, Dialog, Field, FileDrop, Preview, type Values } from '../ui/forms.tsx';
import { Notice } from '../ui/layout.tsx';
import type { QuoteView } from './quote-lines.tsx';

const MOST_SHOWN = 20;

/** One quote, or with none all of a person's. */
export function Reassign({ quote, onDone }: { quote?: QuoteView; onDone?(): void }): VNode {
  const [outcome, setOutcome] = useState<Answer<'POST /api/reassignments'>>();
  const reassign = async (values: Values): Promise<void> => {
    setOutcome(await api.call('POST /api/reassignments', { body: entered({ ...values, quote: quote?.id }) }));
    onDone?.();
  };
  const [awaited] = quote?.awaitedApprovers ?? [];
  return (
    <>
      <Ask
        button={quote ? 'Reassign' : "Move a person's quotes"}
        title="Give it to someone else"
        confirm="Reassign"
        onConfirm={reassign}
      >
        <div class="fields">
          <Field name="role" label="As" options={['owner', 'approver']} value={awaited ? 'approver' : 'owner'} />
          <Field name="from" value={awaited ?? quote?.owner ?? ''} required />
          <Field name="to" required />
          <Field name="comment" label="Why" required />
        </div>
      </Ask>
      {outcome && !quote && (
        <Notice tone={outcome.notMoved.length > 0 ? 'warn' : 'good'}>
          Moved {counted(outcome.moved.length, 'quote')}.{' '}
          {outcome.notMoved
            .slice(0, MOST_SHOWN)
            .map((each) => `${each.quote}: ${each.message}`)
            .join(' ')}
        </Notice>
      )}
    </>
  );
}

export function ImportContracts(): VNode {
  const [state, setState] = useState<{ file?: File; at?: number }>();
  const [outcome, setOutcome] = useState<Schemas['QuoteImportOutcome']>();
  const send = async (body: File, dryRun: boolean): Promise<Schemas['QuoteImportOutcome']> => {
    const receipt = await api.call('POST /api/quotes/imports', {
      body,
      query: { dryRun },
      headers: { Prefer: 'respond-async' },
    });
    return resultOfJob(() => api.call('GET /api/quote-imports/{id}', { params: having(receipt, 'id') }));
  };
  const file = state?.file;
  const close = (): void => setState(undefined);
  return (
    <>
      <button type="button" onClick={() => setState({})}>
        Import running contracts
      </button>
      {state && (
        <Dialog
          title="Import running contracts"
          confirm={file && 'Import'}
          onClose={close}
          onConfirm={async () => file && send(file, false).then(setOutcome).then(close)}
        >
          <p>They become active as they are, with no approval. Nothing is sent to SAP.</p>
          <FileDrop
            label="A file with one row for each line"
            file={file}
            onFile={(chosen) => setState({ file: chosen, at: Date.now() })}
          />
          {file && (
            <Preview key={state.at} of={() => send(file, true)}>
              {(preview) => <Imported outcome={preview} />}
            </Preview>
          )}
        </Dialog>
      )}
      {outcome && <Imported outcome={outcome} />}
    </>
  );
}

function Imported({
  outcome: { dryRun, counts, heldBack, warnings },
}: {
  outcome: Schemas['QuoteImportOutcome'];
}): VNode {
  return (
    <Notice tone={counts.heldBack > 0 ? 'warn' : 'good'}>
      <p>
        {dryRun ? 'Would import' : 'Imported'} {counted(counts.imported, 'quote')}. Here already: {counts.unchanged}.
        Held back: {counts.heldBack}.
      </p>
      {[
        ...warnings,
        ...heldBack.slice(0, MOST_SHOWN).map(({ quote, row, reasons }) => `${quote}, row ${row}: ${reasons.join(' ')}`),
      ].map((text) => (
        <p>{text}</p>
      ))}
    </Notice>
  );
}
