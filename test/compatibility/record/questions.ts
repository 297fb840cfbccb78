import { LONG_BATCH_ID } from './messages.ts';

const STATUSES = ['queued', 'processing', 'retrying', 'done', 'skipped', 'dead', 'discarded'];
const JOBS = {
  batch: 'batches/uploads',
  order: 'orders',
  pricing: 'pricing/runs',
  recipe: 'recipes/conversions',
  replay: 'ops/replays',
};

function* aboutMessage(name, { id, flow, status }) {
  yield `ops/messages/${id}`;
  if (status === 'done' || name.includes('corrected')) yield `ops/messages/${id}/payload`;
  if (name === 'batch activation') return yield `batches/activations/${id}`;
  if (JOBS[flow]) yield `${JOBS[flow]}/${id}`;
  if (flow === 'batch') yield `batches/uploads/${id}/rows`;
}

/** The GETs that between them show all that the store holds. */
export async function questionsAbout(app, { quotes, sweeps, messages }) {
  const run = `pricing/runs/${messages['pricing done'].id}`;
  const conversion = `recipes/conversions/${messages['recipe done'].id}`;
  const [cpc] = await app.all(`/api/${run}/cpcs`);
  const paths = [
    ...(await app.all('/api/config')).flatMap(({ name }) => [`config/${name}`, `config/${name}/history`]),
    ...['accounts?q=brennholt', 'accounts?q=changed', 'quotes', 'quotes?account=superseded', 'quotes?status=approved'],
    ...Object.keys(quotes).flatMap((id) => [`quotes/${id}`, `quotes/${id}/history`]),
    ...['ops/sweeps', ...Object.values(sweeps).map((id) => `ops/sweeps/${id}`)],
    ...STATUSES.map((status) => `ops/messages?status=${status}`),
    ...[`ops/messages?key=${messages['delivery done'].mark}`, 'ops/messages?code=DUPLICATE_PURCHASE_ORDER'],
    ...Object.entries(messages).flatMap(([name, message]) => [...aboutMessage(name, message)]),
    `ops/messages/${messages['delivery corrected'].id}/payload?version=original`,
    ...['ops/summary', 'deliveries/transmissions', 'deliveries/transmissions?warehouse=NORTH'],
    ...[`batches/aliases?id=${LONG_BATCH_ID}`, 'orders', `orders?purchaseOrder=${messages['order done'].mark}`],
    ...['prioritisation', 'cpcs', `cpcs/${cpc.id}`, `cpcs/${cpc.id}/simulation?volume=500`, 'families'].map(
      (part) => `${run}/${part}`,
    ),
    'pricing/runs?businessUnit=coatings',
    `pricing/guidance?businessUnit=coatings&customer=${cpc.customer}&product=${cpc.product}`,
    ...[
      'recipes/conversions',
      ...['results', 'load/PLKO?format=csv', 'exclusions', 'errors'].map((part) => `${conversion}/${part}`),
    ],
  ];
  const approvers = ['pm.resins@example.com', 'pm.additives@example.com'];
  return [
    ...paths.map((path) => ({ path: `/api/${path}` })),
    ...approvers.map((user) => ({ path: '/api/approvals', user })),
  ];
}
