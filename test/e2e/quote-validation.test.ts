import { beforeAll, describe, expect, test } from 'vitest';
import { evaluationSchema, findingSchema } from '../../src/rules/index.ts';
import { account, FORTY, line, priced, quote, quoteOf } from '../support/company.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app } = await quotingApp();

async function validate(body) {
  const answer = await app.post('/api/quotes/validate', body);
  expect(answer.status, answer.text).toBe(200);
  expect(evaluationSchema.parse(answer.body)).toEqual(answer.body);
  return answer.body;
}
const firstLine = async (body) => (await validate(body)).lines[0];
const perRelease = (...ranges) => ({
  pricePerReleaseOrder: true,
  orderVolumes: ranges.map(([from, to, price = '10']) => ({ from, to, price })),
});
const term = (deviatedPaymentTerm, paymentTermRationale, paymentTermDescription) =>
  quote({ deviatedPaymentTerm, paymentTermRationale, paymentTermDescription });

describe('findings', () => {
  const oneDay = { validFrom: '2027-06-01', validToInternal: '2027-06-01', validToExternal: '2027-06-01' };
  const OTHER = 'Other (Please Describe)';
  // The code, where it is reported, a quote that just has it, and one that just does not.
  const cases = [
    ['EXTERNAL_DATE_AFTER_INTERNAL', ['validToExternal'], quote({ validToInternal: '2027-12-30' }), quote()],
    ['VALIDITY_REVERSED', ['validToExternal'], quote({ ...oneDay, validToExternal: '2027-05-31' }), quote(oneDay)],
    [
      'VALIDITY_REVERSED',
      ['validToInternal', 'validToExternal'],
      quote({ ...oneDay, validFrom: '2027-06-02' }),
      quote(oneDay),
    ],
    ['END_USE_UNKNOWN', ['0.endUse'], quoteOf({ price: '5', endUse: 'Piants' }), quoteOf({ price: '5' })],
    [
      'PAYMENT_TERM_RATIONALE_REQUIRED',
      ['0.paymentTermRationale'],
      quoteOf({ deviatedPaymentTerm: 'Net 90' }),
      quoteOf({ deviatedPaymentTerm: 'Net 90', paymentTermRationale: 'Competition' }),
    ],
    ['NO_LINES', ['lines'], quoteOf(), quoteOf({})],
    ['UNKNOWN_ACCOUNT', ['account'], quote({ account: 'a1' }), quote({ account: 'A1' })],
    ['UNKNOWN_PRODUCT', ['1.product'], quoteOf({}, { product: 'P' }), quoteOf({}, { product: 'P2' })],
    ['UNKNOWN_CONSIGNEE', ['0.finalConsignee'], quoteOf({ finalConsignee: 'A' }), quoteOf({ finalConsignee: 'A2' })],
    [
      'UNKNOWN_CONSIGNEE',
      ['finalConsignee', '0.finalConsignee'],
      quote({ finalConsignee: 'A' }),
      quote({ finalConsignee: 'A2' }),
    ],
    ['NO_PRICING_MARKET', ['0.pricingMarket'], quote({ currency: 'USD' }), quote()],
    ['NO_PRICING_MARKET', ['0.pricingMarket'], quote({ region: 'APAC' }), quote()],
    [
      'NO_PRICING_MARKET',
      ['0.pricingMarket'],
      quoteOf({ pricingMarket: 'Marine' }),
      quoteOf({ pricingMarket: 'BLANK' }),
    ],
    [
      'NO_PRICING_MARKET',
      ['0.pricingMarket'],
      quoteOf({ product: 'SEGMENT-ONLY', pricingMarket: 'Automotive' }),
      quoteOf({ pricingMarket: 'Automotive' }),
    ],
    ['PRICING_DATES_INVALID', ['0.product'], quote({ validFrom: '2026-12-31' }), quote()],
    ['PRICING_DATES_INVALID', ['0.product'], quote({ validToInternal: '2028-01-01' }), quote()],
    ['BELOW_MOQ', ['0.annualVolume'], quoteOf({ annualVolume: '999.999' }), quoteOf({ annualVolume: 1000 })],
    [
      'NO_PRICE_BRACKET',
      ['0.annualVolume'],
      quoteOf({ product: 'TIERED', annualVolume: '899.99' }),
      quoteOf({ product: 'TIERED', annualVolume: '900' }),
    ],
    ['PRICE_NOT_POSITIVE', ['0.price'], quoteOf({ discount: '10' }), quoteOf({ discount: '9.9999' })],
    ['PRICE_NOT_POSITIVE', ['0.price'], quoteOf({ price: -1 }), quoteOf({ price: '0.01' })],
    ['PRICE_NOT_POSITIVE', ['0.orderVolumes'], quoteOf(perRelease([1, 2, '0'])), quoteOf(perRelease([1, 2, '0.01']))],
    [
      'END_USE_REQUIRED',
      ['0.endUse'],
      quoteOf({ endUse: null }),
      { ...quoteOf({ endUse: null, marketSegment: null }), account: 'A2' },
    ],
    ['END_USE_REQUIRED', ['0.marketSegment'], quoteOf({ marketSegment: ' ' }), quoteOf({})],
    ['DUPLICATE_LINE', ['0.product', '1.product'], quoteOf({}, {}), quoteOf({}, { finalConsignee: 'A2' })],
    [
      'DUPLICATE_LINE',
      ['0.product', '1.product'],
      { ...quoteOf({}, { finalConsignee: 'A2' }), finalConsignee: 'A2' },
      quoteOf({ finalConsignee: 'A3' }, { finalConsignee: 'A2' }),
    ],
    [
      'CONSIGNEE_CONFLICT',
      ['0.finalConsignee'],
      { ...quoteOf({ finalConsignee: 'A3' }), finalConsignee: 'A2' },
      { ...quoteOf({ finalConsignee: 'A2' }, { finalConsignee: null }), finalConsignee: 'A2' },
    ],
    [
      'CONSIGNEE_NOT_IN_SAP',
      ['0.finalConsignee'],
      quoteOf({ finalConsignee: 'NO-PRS' }),
      quoteOf({ finalConsignee: 'A2' }),
    ],
    [
      'DISCOUNT_RATIONALE_REQUIRED',
      ['0.discountRationale'],
      quoteOf({ price: '11', discount: '0.01', discountRationale: null }),
      quoteOf({ discount: '0', discountRationale: null }),
    ],
    [
      'DISCOUNT_DESCRIPTION_REQUIRED',
      ['0.discountDescription'],
      quoteOf({ price: '9.99', discountDescription: '  ' }),
      quoteOf({ price: '10', discountDescription: null }),
    ],
    [
      'DISCOUNT_RATIONALE_REQUIRED',
      ['0.discountRationale'],
      quoteOf({ ...perRelease([1, 2, '9.99']), discountRationale: null }),
      quoteOf({ ...perRelease([1, 2, '10']), discountRationale: null }),
    ],
    ['ORDER_VOLUME_REQUIRED', ['0.orderVolumes'], quoteOf(perRelease()), quoteOf(perRelease([1, 2]))],
    [
      'ORDER_VOLUME_NOT_ALLOWED',
      ['0.orderVolumes'],
      quoteOf({ ...perRelease([1, 2]), pricePerReleaseOrder: false }),
      quoteOf({ pricePerReleaseOrder: false, orderVolumes: [] }),
    ],
    ['ORDER_VOLUME_INVALID', ['0.orderVolumes'], quoteOf(perRelease([10, 9])), quoteOf(perRelease([10, 10]))],
    [
      'ORDER_VOLUME_INVALID',
      ['0.orderVolumes'],
      quoteOf(perRelease([100, 200], [9, 100])),
      quoteOf(perRelease([100, 200], [9, 99.99])),
    ],
    [
      'ORDER_VOLUME_INVALID',
      ['0.orderVolumes'],
      quoteOf(perRelease([1, null], [500, 600])),
      quoteOf(perRelease([601, null], [500, 600])),
    ],
    [
      'INCOTERM_NOT_DEVIATED',
      ['0.deviatedIncoterm'],
      quoteOf({ deviatedIncoterm: 'fca' }),
      quoteOf({ deviatedIncoterm: 'DAP' }),
    ],
    ['PAYMENT_TERM_NOT_DEVIATED', ['deviatedPaymentTerm'], term('Net 30', 'Asked'), term('Net 60', 'Asked')],
    ['PAYMENT_TERM_RATIONALE_REQUIRED', ['paymentTermRationale'], term('Net 60'), term('Net 60', 'Asked')],
    [
      'PAYMENT_TERM_DESCRIPTION_REQUIRED',
      ['paymentTermDescription'],
      term(OTHER, 'Asked'),
      term(OTHER, 'Asked', 'Cash'),
    ],
    [
      'PAYMENT_TERM_DESCRIPTION_REQUIRED',
      ['paymentTermDescription'],
      term('Net 60', OTHER),
      term('Net 60', OTHER, 'Old'),
    ],
    [
      'APPROVER_NOT_FOUND',
      ['0.approval'],
      { ...quoteOf({ price: '9.20' }), account: 'OVERSEAS' },
      { ...quoteOf({ price: '9.21' }), account: 'OVERSEAS' },
    ],
  ];

  test.each(cases)('%s at %j, and not on the other side of the line', async (code, places, faulty, sound) => {
    const { findings, canSubmit, canSendToSap } = await validate(faulty);
    const isWarning = ['CONSIGNEE_NOT_IN_SAP', 'END_USE_UNKNOWN'].includes(code);
    expect(findings.map((each) => [each.code, each.severity, [each.line ?? [], each.field].flat().join('.')])).toEqual(
      places.map((place) => [code, isWarning ? 'warning' : 'error', place]),
    );
    expect({ canSubmit, canSendToSap }).toEqual({ canSubmit: isWarning, canSendToSap: code === 'END_USE_UNKNOWN' });
    expect(await validate(sound)).toMatchObject({ findings: [], canSubmit: true, canSendToSap: true });
  });

  test('every code has a case', () => {
    expect(new Set(cases.map(([code]) => code))).toEqual(new Set(findingSchema.shape.code.options));
  });

  test('the later end date counts against the pricing period, and the message has both periods and remedies', async () => {
    const { findings } = await validate(quote({ validToExternal: '2028-01-01' }));
    expect(findings.find(({ code }) => code === 'PRICING_DATES_INVALID').message).toMatch(
      /Product P1.*2027-01-01 to 2027-12-31.*2027-01-01 to 2028-01-01.*product manager.*change the quote's dates/,
    );
  });

  test('an account without a PRS code can be quoted, but not sent to SAP', async () => {
    expect(await validate(quote({ account: 'NO-PRS' }))).toMatchObject({ canSubmit: true, canSendToSap: false });
  });
});

describe('what is derived', () => {
  test.each([
    ['900', '10'],
    ['9999.99', '10'],
    ['10000', '9'],
  ])('an annual volume of %s has the reference price %s', async (annualVolume, price) => {
    const derived = await firstLine(quoteOf({ product: 'TIERED', annualVolume }));
    expect(derived).toMatchObject({ referencePrice: price, quotePrice: price, deviationPercent: '0' });
  });

  test("BLANK is the default market, and a segment's own can be chosen", async () => {
    const pricingMarkets = ['BLANK', 'Automotive'];
    expect(await firstLine(quoteOf({ marketSegment: 'Automotive' }))).toMatchObject({
      pricingMarket: 'BLANK',
      pricingMarkets,
      referencePrice: '10',
    });
    expect(await firstLine(quoteOf({ pricingMarket: 'Automotive' }))).toMatchObject({ referencePrice: '12' });
  });

  test.each([
    ['2027', '10'],
    ['2028', '11'],
  ])('a quote in %s takes the period that covers it', async (year, referencePrice) => {
    const dates = { validFrom: `${year}-02-01`, validToInternal: `${year}-03-01`, validToExternal: `${year}-03-01` };
    const evaluation = await validate({ ...quoteOf({ product: 'PERIODS' }), ...dates });
    expect(evaluation).toMatchObject({ findings: [], lines: [{ referencePrice }] });
  });

  test("the product's end use wins over the hierarchy's, and both over the caller's", async () => {
    const given = { endUse: 'Mine', marketSegment: 'Own' };
    const lines = ['P1', 'P2', 'P3'].map((product) => line({ product, ...given }));
    expect((await validate(quote({ account: 'A2', lines }))).lines).toMatchObject([
      { endUse: 'Paints', marketSegment: 'Building', endUseLocked: true },
      { endUse: 'Tyres', marketSegment: 'Vehicles', endUseLocked: true },
      { ...given, endUseLocked: false },
    ]);
  });

  test("a line that omits its final consignee takes the quote's, and null means none", async () => {
    const { lines } = await validate({ ...quoteOf({}, { finalConsignee: null }), finalConsignee: 'A2' });
    expect(lines.map(({ finalConsignee }) => finalConsignee)).toEqual(['A2', null]);
  });

  test('money is exact, from strings and from numbers of any length', async () => {
    expect(await firstLine(quoteOf({ price: 10.3, discount: 0.1 }))).toMatchObject({ quotePrice: '10.2' });
    const long = JSON.stringify(quoteOf({ price: 'LONG' })).replace('"LONG"', '9.7000000000000000001');
    expect(await firstLine(long)).toMatchObject({ quotePrice: '9.7000000000000000001', approval: { level: 'none' } });
  });
});

describe('market clusters', () => {
  const CHANNEL = 'Channel Partners & Digital Sales';
  test.each([
    ['NO-TEAM', 'Paints', 'Not Identified', 'Coatings'],
    ['CHANNEL', 'Paints', CHANNEL, 'Coatings'],
    ['CHANNEL', null, CHANNEL, 'Not Identified'],
    ['A1', null, 'Not Identified', 'Not Identified'],
    ['A1', 'Paints', 'Coatings', 'Coatings'],
    ['A1', `${FORTY} and more`, 'By the first forty', 'By the first forty'],
    ['A1', `Not ${FORTY}`, 'By the whole', 'By the whole'],
    ['A1', 'Unmapped', 'Not Identified', 'Not Identified'],
    ['A2', 'Tyres', 'Coatings', 'Coatings'],
  ])('%s with the end use %s is in %s, and its sales order in %s', async (account, endUse, cluster, orderCluster) => {
    expect(await firstLine({ ...quoteOf({ endUse }), account })).toMatchObject({ marketCluster: cluster });
    const records = ['opportunity', 'sales-order'].map((kind) => ({ kind, account, product: 'P1', endUse }));
    const { body } = await app.post('/api/classifications', { records });
    expect(body.items.map(({ marketCluster }) => marketCluster)).toEqual([cluster, orderCluster]);
  });

  test('5,000 records are classified in order, and one more is refused', async () => {
    const records = Array.from({ length: 5000 }, (_, at) => ({
      kind: 'realized-sale',
      account: 'A2',
      product: at % 2 ? 'P2' : 'P1',
    }));
    const { body } = await app.post('/api/classifications', records);
    expect(body.items.map(({ endUse }) => endUse)).toEqual(records.map((_, at) => (at % 2 ? 'Tyres' : 'Paints')));
    const refused = await app.post('/api/classifications', [...records, records[0]]);
    expect(refused).toMatchObject({ status: 422, body: { code: 'TOO_MANY_RECORDS' } });
  });

  test("a realized sale's own end use wins over the table's, and an opportunity's does not", async () => {
    const records = ['realized-sale', 'opportunity'].map((kind) => ({
      kind,
      account: 'A2',
      product: 'P1',
      endUse: 'Tyres',
    }));
    expect((await app.post('/api/classifications', records)).body.items).toMatchObject([
      { endUse: 'Tyres', marketSegment: null, marketCluster: 'Mobility' },
      { endUse: 'Paints', marketSegment: 'Building', marketCluster: 'Coatings' },
    ]);
  });

  test('a record says when its account or product is unknown', async () => {
    const { body } = await app.post('/api/classifications', [{ kind: 'realized-sale', account: 'X', product: 'Y' }]);
    expect(body.items[0].findings.map(({ code }) => code)).toEqual(['UNKNOWN_ACCOUNT', 'UNKNOWN_PRODUCT']);
  });
});

describe('approval', () => {
  const NONE = { level: 'none', approvers: [] };
  const MANAGER = { level: 'product_manager', approvers: ['pm1@example.com'] };
  const director = (name) => ({ level: 'sales_director', approvers: [`${name}@example.com`] });

  test('end uses, team clusters and regions are matched without case and spacing', async () => {
    await app.configure({
      accounts: [
        account('TYPED', { reportingRegion: 'e u' }),
        account('PARTNER', { teamCluster: 'channel  PARTNERS' }),
      ],
    });
    const typed = { ...quoteOf({ price: '5', endUse: 'PAINTS' }), account: 'TYPED', region: 'emea' };
    expect(await validate(typed)).toMatchObject({ findings: [], approval: director('coatings') });
    expect((await firstLine(quote({ account: 'PARTNER' }))).marketCluster).toBe('Channel Partners & Digital Sales');
  });

  test.each([
    [[{ price: '5', endUse: 'Piants' }], ['END_USE_UNKNOWN']],
    [[{ price: '9.5', endUse: 'Piants' }], []],
    [
      [
        { price: '5', endUse: 'Piants' },
        { product: 'P2', price: '5' },
      ],
      [],
    ],
  ])('an unknown end use is a warning only where it lowers the approver: %j', async (lines, codes) => {
    const { findings, canSubmit } = await validate(quoteOf(...lines));
    expect([findings.map(({ code }) => code), canSubmit]).toEqual([codes, true]);
  });

  test.each([
    [{ price: '10.50' }, '-5', NONE],
    [{ price: '9.7000001' }, '2.9999', NONE],
    [{ price: '9.70' }, '3', MANAGER],
    [{ price: 9.7 }, '3', MANAGER],
    [{ discount: '0.3' }, '3', MANAGER],
    [{ price: '9.2000001' }, '7.9999', MANAGER],
    [{ price: '9.20' }, '8', director('coatings')],
    [{ product: 'NO-MARGIN', price: '10' }, '0', NONE],
    [{ product: 'NO-MARGIN', price: '9.999' }, '0.01', MANAGER],
    [{ product: 'THIRDS', price: '2' }, '33.3333', MANAGER],
    [{ product: 'THIRDS', price: '1.9999999999999999999' }, '33.3333', director('coatings')],
    [perRelease([1, 9, '9.9'], [10, 99, '9.2']), '8', director('coatings')],
    [{ discount: '0.6', ...perRelease([1, 9, '9.5']) }, '6', MANAGER],
    [{ deviatedIncoterm: 'DAP' }, '0', director('coatings')],
  ])('%j deviates by %s percent and needs %j', async (given, deviationPercent, approval) => {
    expect(await validate(quoteOf(given))).toMatchObject({ findings: [], approval, lines: [{ deviationPercent }] });
  });

  test('each reason gives the rule, the value and the threshold', async () => {
    expect((await firstLine(quoteOf({ price: '9.4', deviatedIncoterm: 'DAP' }))).approval.reasons).toMatchObject([
      { rule: 'PRODUCT_MANAGER_THRESHOLD', value: '6', threshold: '3' },
      { rule: 'DEVIATED_INCOTERM', value: 'DAP', threshold: 'FCA' },
    ]);
  });

  test('a deviated payment term needs no approver', async () => {
    expect((await validate(term('Net 60', 'Asked'))).approval).toEqual(NONE);
  });

  test('the product manager stands in where the cluster is not identified', async () => {
    const evaluation = await validate(quoteOf({ price: '5', endUse: 'Unmapped', deviatedIncoterm: 'DAP' }));
    expect(evaluation).toMatchObject({ findings: [{ code: 'END_USE_UNKNOWN' }], approval: MANAGER });
  });

  test('each product manager is named once', async () => {
    const { approval } = await validate(quoteOf(...['P1', 'P2', 'P3'].map((product) => ({ product, price: '9.5' }))));
    expect(approval).toEqual({ level: 'product_manager', approvers: ['pm1@example.com', 'pm2@example.com'] });
  });

  test('one director takes every line that needs approval, and no other', async () => {
    const evaluation = await validate(quoteOf({ price: '9.5' }, { product: 'P2', price: '9' }, { product: 'P3' }));
    expect(evaluation.approval).toEqual(director('coatings'));
    expect(evaluation.lines.map(({ approval }) => [approval.level, approval.approver])).toEqual([
      ['sales_director', 'coatings@example.com'],
      ['sales_director', 'coatings@example.com'],
      ['none', null],
    ]);
  });

  test.each([
    ['2250', 'coatings'],
    ['2250.01', 'mobility'],
  ])('against 2,000 at 9.00, a later line of %s at 8.00 goes to the %s director', async (annualVolume, name) => {
    const second = { product: 'P2', price: '8', annualVolume, endUse: 'Tyres' };
    const largerButOnlyForTheManager = { product: 'P3', price: '9.5', annualVolume: '99999', endUse: 'Tyres' };
    expect((await validate(quoteOf({ price: '9' }, second, largerButOnlyForTheManager))).approval).toEqual(
      director(name),
    );
  });
});

describe('cost', () => {
  const products = Array.from({ length: 500 }, (_, at) => `BULK-${at}`);
  beforeAll(() => app.configure(priced(products)));

  test.each([1, 500])('with a warm cache, %i lines take at most 2 storage requests', async (count) => {
    const body = quoteOf(...products.slice(0, count).map((product) => ({ product, finalConsignee: 'A2' })));
    const cold = await storage.requestsDuring(() => validate(body));
    const warm = await storage.requestsDuring(async () => expect((await validate(body)).findings).toEqual([]));
    expect(cold.length).toBeGreaterThan(2);
    expect(warm.length).toBeLessThanOrEqual(2);
  });
});
