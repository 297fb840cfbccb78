// The sample company's customers. They are not those of samples/config, so that the README's examples give what it says.

export interface Customer {
  id: string;
  name: string;
  prsCode: string;
}

export const CUSTOMERS = {
  vantora: { id: 'C1', name: 'Vantora Pinturas', prsCode: '0000500101' },
  norrsken: { id: 'C2', name: 'Norrsken Färg', prsCode: '0000500102' },
  zolty: { id: 'C3', name: 'Żółty Łańcuch Farby', prsCode: '0000500103' },
  rosenau: { id: 'C4', name: 'Rosenau Lacke', prsCode: '0000500104' },
  isik: { id: 'C5', name: 'Işıkdağ Boya', prsCode: '0000500105' },
  juniper: { id: 'C6', name: 'Juniper Sealants', prsCode: '0000500106' },
} satisfies Record<string, Customer>;

/** What each buys in a year, and at what price. Its quote, its orders and the sales history all go by this. */
export const BUSINESS: Record<keyof typeof CUSTOMERS, [product: string, volume: number, price: string][]> = {
  vantora: [
    ['P1', 24_000, '9.6'],
    ['P3', 1200, '6.4'],
  ],
  norrsken: [
    ['P1', 18_000, '9.5'],
    ['P2', 6000, '22.2'],
  ],
  zolty: [
    ['P1', 30_000, '9.4'],
    ['P2', 8000, '21.6'],
  ],
  rosenau: [
    ['P1', 15_000, '9.9'],
    ['P2', 7000, '22.75'],
  ],
  isik: [['P2', 9000, '21.9']],
  juniper: [
    ['P1', 12_000, '10'],
    ['P3', 2000, '6.3'],
  ],
};
