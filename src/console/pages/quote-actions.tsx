import type { VNode } from 'preact';
import { having, type Item } from '../../client/index.ts';
import { go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { addDays, counted, inWords, yearFrom } from '../format.ts';
import { isMe, may, maySell, session } from '../session.ts';
import { Ask, Field, Preview, type Values } from '../ui/forms.tsx';
import { Notice } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import type { QuoteView } from './quote-lines.tsx';

const MOVES = ['cancel', 'recall', 'reject', 'submit', 'approve', 'activate'] as const;
type Move = (typeof MOVES)[number];

const CONSEQUENCES: Record<Move, string> = {
  cancel: 'It ends for good. Prices that are in force hold through today.',
  recall: 'It becomes a draft again, and its approvals lapse.',
  reject: 'It goes back to whoever submitted it, with your comment.',
  submit: 'Its prices and approvers are then fixed.',
  approve: 'You approve the prices as they are shown here.',
  activate: 'Its lines take over from older ones. This cannot be undone.',
};

export function mayChangeQuote({ owner, ownerId }: Pick<QuoteView, 'owner' | 'ownerId'>): boolean {
  return may('quotes.write') || (maySell() && (ownerId ? ownerId === session.id : isMe(owner)));
}

/** What the quote's state and this person's roles allow. */
function movesOf(quote: QuoteView): Move[] {
  const { allowedMoves, awaitedApprovers, awaitedDeputies, submission, evaluation, canCancel } = quote;
  const isAwaited = may('quotes.approve') && [...awaitedApprovers, ...awaitedDeputies].some(isMe);
  const isOwn = mayChangeQuote(quote);
  const isMine: Record<Move, boolean> = {
    cancel: isOwn && canCancel,
    recall: isOwn,
    reject: isAwaited,
    submit: isOwn && evaluation.canSubmit,
    approve: isAwaited && !isMe(submission?.by),
    activate: isOwn,
  };
  return MOVES.filter((name) => isMine[name] && (name === 'cancel' || allowedMoves.includes(name)));
}

export function Moves({ quote, onMoved }: { quote: QuoteView; onMoved(): void }): VNode {
  const call = { params: { id: quote.id }, headers: { 'If-Match': `"${quote.revision}"` } };
  const move = (name: Move, { comment = '' }: Values): Promise<void> =>
    api.call(`POST /api/quotes/{id}/${name}`, { ...call, body: { comment } }).then(onMoved);
  return (
    <>
      {movesOf(quote).map((name) => {
        const [isEnding, button] = [
          name === 'reject' || name === 'cancel',
          name === 'cancel' ? 'Cancel the quote' : inWords(name),
        ];
        return (
          <Ask
            key={name}
            button={button}
            title={`${inWords(name)} this quote`}
            confirm={button}
            isPrimary={!isEnding && name !== 'recall'}
            isDanger={isEnding}
            onConfirm={(body) => move(name, body)}
          >
            <p>{CONSEQUENCES[name]}</p>
            {name === 'activate' && <PricesEnded quote={quote} />}
            <Field name="comment" required={isEnding} />
          </Ask>
        );
      })}
    </>
  );
}

function PricesEnded({ quote: { id, products } }: { quote: QuoteView }): VNode {
  const preview = async () =>
    having(await api.call('POST /api/quotes/{id}/activate', { params: { id }, query: { dryRun: true } }), 'ends');
  const nameOf = (product: string): string => products.find((each) => each.id === product)?.name ?? product;
  return (
    <Preview of={preview}>
      {({ ends }) => (
        <>
          <Table
            label="Prices that end"
            items={ends}
            empty="It ends no other price."
            columns={{
              'Ends the price of': ({ product }) => nameOf(product),
              'In quote': ({ quote }) => quote,
              'Last day': ({ until }) => <time>{until}</time>,
            }}
          />
          {ends
            .filter(({ daysWithoutPrice }) => daysWithoutPrice > 0)
            .map(({ product, daysWithoutPrice }) => (
              <Notice tone="warn">
                {nameOf(product)} is left without a price for {counted(daysWithoutPrice, 'day')}.
              </Notice>
            ))}
        </>
      )}
    </Preview>
  );
}

/** A copy that starts when the quote ends, and opens in the editor. */
export function Renew({
  quote: { id, validToInternal },
  button = 'Renew',
}: {
  quote: Pick<Item<'GET /api/quotes'>, 'id' | 'validToInternal'>;
  button?: string;
}): VNode {
  const from = addDays(validToInternal, 1);
  const copy = async (body: Values): Promise<void> =>
    go('edit', (await api.call('POST /api/quotes/{id}/copy', { params: { id }, body: entered(body) })).id);
  return (
    <Ask button={button} title={`Renew ${id}`} confirm="Make the draft" onConfirm={copy}>
      <p>The new draft has the same lines. You can change them before you submit it.</p>
      <div class="fields">
        <Field name="id" label="New quote ID" value={`${id.replace(/-\d{4}R$/, '')}-${from.slice(0, 4)}R`} required />
        <Field name="validFrom" type="date" value={from} required />
        <Field name="validToInternal" label="Valid to" type="date" value={yearFrom(from)} required />
      </div>
    </Ask>
  );
}

export function QuoteLink({ id }: { id: string | null }): VNode | string | null {
  const mayRead = may(
    'quotes.write',
    'quotes.sell',
    'quotes.approve',
    'quotes.admin',
    'prices.send',
    'ops',
    'ops.read',
  );
  return id && mayRead ? (
    <a class="id" href={hrefOf('quote', id)}>
      {id}
    </a>
  ) : (
    id
  );
}
