import { account, line, quote } from '../../support/company.ts';
import { quotesOf, until } from '../../support/quotes.ts';

const MANAGER = 'pm.resins@example.com';
const isBooking = ({ isWrite, url }) => isWrite && url.endsWith('/priceBooks');

/** By id. Each has an account of its own name, unless it takes over from another quote. */
export const QUOTES = {
  draft: 'A draft.',
  'edited-by-other': 'A draft that sales@example.com created and colleague@example.com edited.',
  'on-behalf': 'A draft that crm created for rep@example.com, through X-Acting-User.',
  recalled: 'Submitted, and recalled.',
  pending: 'Waits for the product manager.',
  'half-approved': 'One product manager has approved it, and it waits for the other.',
  rejected: 'Rejected, with a comment.',
  approved: 'Approved by the product manager, and not activated.',
  active: 'Active, with a final consignee and order volumes.',
  superseded: 'Expired, since successor took its only line.',
  'partly-superseded': 'Active for P3. It lost P2 to successor.',
  successor: 'Active for P1 and P2, on the account superseded.',
  renewed: 'Valid until 30 June 2027, and lost its line at once to renewal.',
  renewal: 'Starts on 1 July 2027, and was activated in January, on the account renewed.',
  expired: 'Was active, and a sweep expired it.',
  due: 'Active past its last day. The running sweep has yet to reach it.',
  withdrawn: 'Approved. Its activation was cut short, and the running sweep has withdrawn the attempt.',
  'cut-before-booking': 'Approved, and marked with an attempt that its price book does not have.',
  'before-the-cut': 'Lost its line to cut-after-booking, which its own record does not show yet.',
  'cut-after-booking': 'Booked on the account before-the-cut, while its own record still says approved.',
};

/** Needs an app whose sweeps run out of time after one batch. */
export async function writeQuotes(app, storage) {
  const quotes = quotesOf(app);
  const of = (id, ...lines) => quote({ account: id, lines: (lines.length > 0 ? lines : [{}]).map(line) });
  const must = async (request, status = 200) => {
    const answer = await request;
    if (answer.status !== status) throw new Error(`Expected ${status}, and got ${answer.status}: ${answer.text}`);
    return answer;
  };
  const submitted = async (id, price) => {
    await quotes.create(id, of(id, { price }));
    await must(quotes.act(id, 'submit'));
  };
  const cutShort = async (id, fault) => {
    storage.fault = fault;
    await must(quotes.act(id, 'activate'), 503);
    storage.fault = undefined;
  };
  const atBooking = (request) => (isBooking(request) ? 'refuse' : undefined);
  const owners = Object.keys(QUOTES).filter((id) => !/partly|successor|renewal|after/.test(id));
  await app.configure({ accounts: owners.map((id) => account(id, { reportingRegion: 'EMEA' })) });

  await quotes.create('draft', of('draft'));
  const etag = (await must(app.put('/api/quotes/edited-by-other', of('edited-by-other')), 201)).headers.get('etag');
  const edit = of('edited-by-other', { annualVolume: '3000' });
  await must(app.as('colleague@example.com').put('/api/quotes/edited-by-other', edit, { 'if-match': etag }));
  await must(app.as('crm').put('/api/quotes/on-behalf', of('on-behalf'), { 'x-acting-user': 'rep@example.com' }), 201);
  for (const id of ['recalled', 'pending', 'rejected']) await submitted(id, '10.30');
  await must(quotes.act('recalled', 'recall'));
  await must(quotes.act('rejected', 'reject', MANAGER, { comment: 'Too low' }));
  await quotes.create('half-approved', of('half-approved', { price: '10.30' }, { product: 'P3', price: '5.95' }));
  await must(quotes.act('half-approved', 'submit'));
  await must(quotes.act('half-approved', 'approve', MANAGER));
  await quotes.approved('approved', of('approved', { price: '10.30' }));

  const orderVolumes = [{ from: '1000', to: '4999', price: '10.90' }];
  await quotes.activated('active', of('active', { finalConsignee: 'A2', pricePerReleaseOrder: true, orderVolumes }));
  await quotes.activated('superseded', of('superseded'));
  await quotes.activated('partly-superseded', of('superseded', { product: 'P2' }, { product: 'P3' }));
  await quotes.activated('successor', of('superseded', {}, { product: 'P2' }));
  await quotes.activated('renewed', until('2027-06-30', of('renewed')));
  await quotes.activated('renewal', { ...of('renewed', { price: '11.20' }), validFrom: '2027-07-01' });
  await quotes.activated('expired', until('2027-01-15', of('expired')));
  await quotes.activated('due', until('2027-01-25', of('due')));
  await quotes.activated('before-the-cut', of('before-the-cut'));
  await quotes.approved('cut-after-booking', of('before-the-cut'));
  for (const id of ['withdrawn', 'cut-before-booking']) await quotes.approved(id, of(id));

  await app.setClock('2027-01-20T00:30:00Z');
  const done = await quotes.sweep();
  await app.runTimer('continueSweeps');
  await app.setClock('2027-02-01T00:30:00Z');
  await cutShort('withdrawn', atBooking);
  const running = await quotes.sweep();

  await cutShort('cut-before-booking', atBooking);
  let isBooked = false;
  await cutShort('cut-after-booking', (request) => {
    if (isBooked) return request.isWrite ? 'refuse' : undefined;
    isBooked = isBooking(request);
  });
  return { done: done.id, running: running.id };
}
