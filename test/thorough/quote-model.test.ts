import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lastQuoted, quoteFor, running } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { app, quotes, newAccount } = await quotingApp();
const MANAGERS = { P1: 'pm1@example.com', P2: 'pm2@example.com' };
const dateOf = (day) => new Date(Date.UTC(2027, 1, 1 + day)).toISOString().slice(0, 10);

/** The rules as plainly as they can be written: flags and statuses that are changed in place. Moves answer a status. */
class Model {
  quotes = new Map();
  day = 0;
  activations = 0;

  isOverdue = (quote) => quote.lastDay < this.day;

  save(id, lines, firstDay, lastDay) {
    const quote = this.quotes.get(id);
    if (quote?.status.startsWith('closed')) return 409;
    const content = JSON.stringify([lines, firstDay, lastDay]);
    if (quote?.content === content) return 200;
    this.quotes.set(id, {
      status: 'draft',
      id,
      content,
      firstDay,
      lastDay,
      lines: lines.map((line) => ({ ...line, active: false })),
    });
    return quote ? 200 : 201;
  }

  submit(quote) {
    if (this.isOverdue(quote)) return 409;
    if (quote.status === 'pending_approval' || (quote.status === 'approved' && quote.named.length === 0)) return 200;
    if (quote.status !== 'draft') return 409;
    quote.named = quote.lines.filter(({ price }) => price <= 9.7).map(({ product }) => MANAGERS[product]);
    Object.assign(quote, { given: [], recalled: false, status: quote.named.length ? 'pending_approval' : 'approved' });
    return 200;
  }

  approve(quote, user) {
    if (this.isOverdue(quote)) return 409;
    if (['pending_approval', 'approved'].includes(quote.status) && quote.given.includes(user)) return 200;
    if (quote.status !== 'pending_approval') return 409;
    if (!quote.named.includes(user)) return 403;
    if (quote.given.push(user) === quote.named.length) quote.status = 'approved';
    return 200;
  }

  reject(quote, user) {
    if (quote.status === 'rejected' && quote.rejectedBy === user) return 200;
    if (quote.status !== 'pending_approval') return 409;
    if (!quote.named.includes(user)) return 403;
    Object.assign(quote, { status: 'rejected', rejectedBy: user });
    return 200;
  }

  recall(quote) {
    if (quote.status.startsWith('closed') || (quote.status === 'draft' && !quote.recalled)) return 409;
    Object.assign(quote, { status: 'draft', recalled: true });
    return 200;
  }

  activate(quote) {
    if (this.isOverdue(quote)) return 409;
    if (quote.status === 'closed_sales_started') return 200;
    if (quote.status !== 'approved') return 409;
    quote.frozen = this.lastQuoted(quote);
    for (const other of this.quotes.values()) {
      for (const line of other.lines) line.active &&= !quote.lines.some(({ product }) => product === line.product);
      if (other.status === 'closed_sales_started' && !other.lines.some(({ active }) => active))
        Object.assign(other, { status: 'closed_expired', closedReason: 'superseded' });
    }
    for (const line of quote.lines) line.active = true;
    Object.assign(quote, { status: 'closed_sales_started', activation: ++this.activations });
    return 200;
  }

  cancel(quote) {
    if (quote.closedReason === 'cancelled') return 200;
    const daysAhead = Array.from({ length: 10 }, (_, at) => this.day + 1 + at);
    const holds = daysAhead.some((day) => this.pricesOn(day).some(([, id]) => id === quote.id));
    if (quote.status === 'closed_expired' ? !holds : this.isOverdue(quote)) return 409;
    this.close(quote, 'cancelled');
    quote.cancelledOn = this.day;
    return 200;
  }

  close(quote, closedReason) {
    quote.frozen ??= this.lastQuoted(quote);
    Object.assign(quote, { status: 'closed_expired', closedReason });
    for (const line of quote.lines) line.active = false;
  }

  activated = () =>
    [...this.quotes.values()].filter((quote) => quote.activation && !(quote.cancelledOn < quote.firstDay));

  pricesOn(day) {
    return ['P1', 'P2'].flatMap((product) => {
      const lineOf = (quote) => quote.lines.find((line) => line.product === product);
      const [last] = this.activated()
        .filter((quote) => lineOf(quote) && quote.firstDay <= day)
        .sort((one, two) => two.activation - one.activation);
      return last && day <= last.lastDay && !(day > last.cancelledOn)
        ? [[product, last.id, String(lineOf(last).price)]]
        : [];
    });
  }

  sweep() {
    for (const quote of this.quotes.values()) {
      if (this.isOverdue(quote) && !['rejected', 'closed_expired'].includes(quote.status)) this.close(quote, 'expired');
    }
  }

  lastQuoted(quote) {
    const rank = (other, line) =>
      other.status === 'closed_expired' || this.isOverdue(other) ? 2 : Number(!line.active);
    return quote.lines.map(({ product }) => {
      const [best] = this.activated()
        .filter((other) => other !== quote)
        .flatMap((other) => other.lines.filter((line) => line.product === product).map((line) => [other, line]))
        .sort((one, two) => rank(...one) - rank(...two) || two[0].activation - one[0].activation);
      return best ? String(best[1].price) : null;
    });
  }

  view(quote) {
    return [
      quote.status,
      quote.closedReason ?? null,
      quote.lines.map(({ active }) => active),
      quote.frozen ?? this.lastQuoted(quote),
    ];
  }
}

const slot = fc.integer({ min: 0, max: 5 });
const user = fc.constantFrom(...Object.values(MANAGERS));
const price = fc.constantFrom(9.5, 9.7, 10, 11, 12, 13);
const lines = fc.uniqueArray(fc.record({ product: fc.constantFrom('P1', 'P2'), price }), {
  selector: ({ product }) => product,
  minLength: 1,
  maxLength: 2,
});
const save = fc.record({
  move: fc.constant('save'),
  slot,
  lines,
  startsIn: fc.constantFrom(-1, 0, 0, 1, 3),
  days: fc.nat(5),
});
// Most chains go some way along the usual path, or few quotes would ever be activated.
const usualPath = fc
  .tuple(save, fc.constantFrom(2, 3, 4, 5, 5, 5), fc.constantFrom('approve', 'approve', 'approve', 'reject'))
  .map(([first, length, verdict]) =>
    [
      first,
      { move: 'submit' },
      ...Object.values(MANAGERS).map((each) => ({ move: verdict, user: each })),
      { move: 'activate' },
    ]
      .slice(0, length)
      .map((step) => ({ ...step, slot: first.slot })),
  );
const anyMove = fc.record({
  move: fc.constantFrom('submit', 'approve', 'reject', 'recall', 'activate', 'cancel'),
  slot,
  user,
});
const time = fc.record({ move: fc.constantFrom('wait', 'wait', 'sweep') });
const steps = fc.array(fc.oneof(usualPath, usualPath, anyMove, anyMove, anyMove, time), {
  minLength: 25,
  maxLength: 25,
});

test('random sequences of moves end as in a simple model, after every step', async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(steps, async (sequence) => {
      const account = await newAccount();
      const model = new Model();
      await app.setClock(`${dateOf(0)}T12:00:00Z`);
      for (const step of sequence.flat()) {
        const id = `${account}-${step.slot}`;
        const known = model.quotes.get(id);
        if (step.move === 'wait') {
          model.day += 2;
          await app.setClock(`${dateOf(model.day)}T12:00:00Z`);
        } else if (step.move === 'sweep') {
          model.sweep();
          await quotes.sweep();
        } else if (step.move === 'save') {
          const firstDay = model.day + step.startsIn;
          const body = running(dateOf(firstDay), dateOf(firstDay + step.days), quoteFor(account, ...step.lines));
          const answer = await app.put(`/api/quotes/${id}`, body, known && { 'if-match': '*' });
          expect(answer.status).toBe(model.save(id, step.lines, firstDay, firstDay + step.days));
        } else {
          const by = ['approve', 'reject'].includes(step.move) ? step.user : undefined;
          const answer = await quotes.act(id, step.move, by, { comment: 'Because' });
          expect(answer.status, `${step.move} ${answer.text}`).toBe(known ? model[step.move](known, by) : 404);
          // A refusal leaves the model as it was, so the next comparison would show if it changed anything.
          if (answer.status !== 200) continue;
        }
        const views = await Promise.all([...model.quotes.keys()].map(quotes.get));
        expect(
          views.map((view) => [
            view.status,
            view.closedReason,
            view.lines.map(({ active }) => active),
            lastQuoted(view.evaluation),
          ]),
        ).toEqual([...model.quotes.values()].map((quote) => model.view(quote)));
        for (const { status, closedReason } of views) seen.add(closedReason ?? status);
        if (!['activate', 'cancel', 'sweep'].includes(step.move)) continue;
        const days = Array.from({ length: 8 }, (_, at) => model.day - 1 + at);
        const prices = await Promise.all(
          days.map((day) => app.all(`/api/prices?account=${account}&date=${dateOf(day)}`)),
        );
        expect(prices.map((each) => each.map(({ product, quote, price }) => [product, quote, price]).sort())).toEqual(
          days.map((day) => model.pricesOn(day)),
        );
      }
      const listed = await app.all(`/api/quotes?account=${account}`);
      expect(new Map(listed.map(({ id, status }) => [id, status]))).toEqual(
        new Map([...model.quotes].map(([id, { status }]) => [id, status])),
      );
    }),
    { numRuns: 8, endOnFailure: true },
  );
  expect(seen.size).toBe(8);
});
