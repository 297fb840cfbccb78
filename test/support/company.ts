// A small company with round numbers: P1 and P2 cost 10.00, the product manager approves from 3% and the director from 8%.

export const account = (id, more) => ({
  id,
  name: `Account ${id}`,
  prsCode: '0000100001',
  teamCluster: 'Industrial',
  reportingRegion: 'EU',
  paymentTerm: 'Net 30',
  ...more,
});

export const product = (id, more) => ({ id, name: `Product ${id}`, productManager: 'pm1@example.com', ...more });

export const setting = (id, more) => ({
  id,
  product: id,
  region: 'EMEA',
  currency: 'EUR',
  validFrom: '2027-01-01',
  validTo: '2027-12-31',
  incoterm: 'FCA',
  moq: '1000',
  ...more,
});

export const bracket = (pricingSetting, more) => ({
  pricingSetting,
  fromVolume: '0',
  referencePrice: '10.00',
  productManagerThreshold: '3',
  salesDirectorThreshold: '8',
  ...more,
});

/** The rows that make these products quotable. */
export const priced = (ids) => ({
  products: ids.map((id) => product(id)),
  'pricing-settings': ids.map((id) => setting(id)),
  'price-brackets': ids.map((id) => bracket(id)),
});

export const FORTY = 'An end use of exactly forty characters..';

export const company = {
  accounts: [
    account('A1'),
    account('A2'),
    account('A3'),
    account('NO-PRS', { prsCode: null }),
    account('NO-TEAM', { teamCluster: null }),
    account('CHANNEL', { teamCluster: 'Channel Partners' }),
    account('OVERSEAS', { reportingRegion: 'APAC' }),
  ],
  products: [
    product('P1', { hierarchy: 'H1' }),
    product('P2', { hierarchy: 'H1', productManager: 'pm2@example.com' }),
    ...['P3', 'TIERED', 'SEGMENT-ONLY', 'PERIODS', 'NO-MARGIN', 'THIRDS'].map((id) => product(id)),
  ],
  'pricing-settings': [
    ...['P1', 'P2', 'P3', 'NO-MARGIN', 'THIRDS'].map((id) => setting(id)),
    setting('P1-AUTO', { product: 'P1', marketSegment: 'Automotive' }),
    setting('TIERED', { moq: '0' }),
    setting('SEGMENT-ONLY', { marketSegment: 'Automotive' }),
    setting('PERIODS-27', { product: 'PERIODS' }),
    setting('PERIODS-28', { product: 'PERIODS', validFrom: '2028-01-01', validTo: '2028-12-31' }),
  ],
  'price-brackets': [
    ...['P1', 'P2', 'P3', 'SEGMENT-ONLY', 'PERIODS-27'].map((id) => bracket(id)),
    bracket('P1-AUTO', { referencePrice: '12' }),
    bracket('PERIODS-28', { referencePrice: '11' }),
    bracket('TIERED', { fromVolume: '900', referencePrice: '10' }),
    bracket('TIERED', { fromVolume: '10000', referencePrice: '9' }),
    bracket('NO-MARGIN', { productManagerThreshold: '0' }),
    bracket('THIRDS', { referencePrice: '3', salesDirectorThreshold: '33.33333333333333333334' }),
  ],
  'end-uses': [
    { account: 'A2', matchType: 'product', matchValue: 'P1', endUse: 'Paints', marketSegment: 'Building' },
    { account: 'A2', matchType: 'hierarchy', matchValue: 'H1', endUse: 'Tyres', marketSegment: 'Vehicles' },
  ],
  'end-use-clusters': [
    { endUse: 'Paints', marketCluster: 'Coatings' },
    { endUse: 'Tyres', marketCluster: 'Mobility' },
    { endUse: FORTY, marketCluster: 'By the first forty' },
    { endUse: `${FORTY} and more`, marketCluster: 'Never reached' },
    { endUse: `Not ${FORTY}`, marketCluster: 'By the whole' },
  ],
  approvers: [
    { marketCluster: 'Coatings', reportingRegion: 'EU', salesDirector: 'coatings@example.com' },
    { marketCluster: 'Mobility', reportingRegion: 'EU', salesDirector: 'mobility@example.com' },
    { marketCluster: 'Coatings', reportingRegion: 'EMEA', salesDirector: 'wrong-region@example.com' },
  ],
};

export const line = (more) => ({
  product: 'P1',
  annualVolume: '2000',
  endUse: 'Paints',
  marketSegment: 'Building',
  discountRationale: 'Competition',
  discountDescription: 'Matches an offer',
  ...more,
});

export const quote = (more) => ({
  account: 'A1',
  region: 'EMEA',
  currency: 'EUR',
  validFrom: '2027-01-01',
  validToInternal: '2027-12-31',
  validToExternal: '2027-12-31',
  lines: [line()],
  ...more,
});

export const quoteOf = (...lines) => quote({ lines: lines.map(line) });
