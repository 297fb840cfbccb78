import { quoteOf } from './company.ts';

/** The moves of quotes over HTTP, for a running app. */
export function quotesOf(app) {
  const path = (id) => `/api/quotes/${encodeURIComponent(id)}`;
  const must = (answer) => {
    if (answer.status >= 300) throw new Error(`Refused with ${answer.text}`);
    return answer.body;
  };
  const quotes = {
    get: async (id) => must(await app.get(path(id))),
    history: (id) => app.all(`${path(id)}/history`),
    actions: async (id) => (await quotes.history(id)).map(({ action }) => action),
    create: async (id, body) => must(await app.put(path(id), body)),
    edit: async (id, body) => app.put(path(id), body, { 'if-match': (await app.get(path(id))).headers.get('etag') }),
    act: (id, move, user = 'sales@example.com', body = undefined) => app.as(user).post(`${path(id)}/${move}`, body),
    async approved(id, body) {
      await quotes.create(id, body);
      const { awaitedApprovers } = must(await quotes.act(id, 'submit'));
      for (const approver of awaitedApprovers) must(await quotes.act(id, 'approve', approver));
    },
    async activated(id, body) {
      await quotes.approved(id, body);
      return must(await quotes.act(id, 'activate'));
    },
    /** As in `closed_sales_started +-`: the status, and for each line whether it is active. */
    async state(id) {
      const { status, lines } = await quotes.get(id);
      return `${status} ${lines.map(({ active }) => (active ? '+' : '-')).join('')}`;
    },
    states: (...ids) => Promise.all(ids.map(quotes.state)),
    sweep: async () => must(await app.post('/api/ops/sweeps')),
  };
  return quotes;
}

export const quoteFor = (account, ...lines) => ({ ...quoteOf(...lines), account });
export const until = (day, body) => ({ ...body, validToInternal: day, validToExternal: day });
export const lastQuoted = ({ lines }) => lines.map(({ lastQuotedPrice }) => lastQuotedPrice);
export const running = (validFrom, day, body) => ({ ...until(day, body), validFrom });
