import { describe, expect, test } from 'vitest';
import { orderExtensionFieldSchema, ordersItMayRepeat, partnersNotKept } from '../../src/rules/index.ts';
import { edited, mapped, SAMPLE, UNKNOWN_ROWS, withRelease } from '../support/orders.ts';

const changed = (...edits) => mapped(edited(SAMPLE, ...edits));
const partner = ({ salesOrder }, code) => salesOrder.to_Partner.results.find((each) => each.PartnerFunction === code);
const missing = ({ findings }) => findings.map(({ table, key }) => [table, ...Object.values(key)].join(' '));
const day = (date) => `/Date(${Date.parse(`${date}T00:00:00Z`)})/`;
const payer = (identifiers) => [/(?<=<Payer>.*?<\/PartnerName>).*?(?=<\/PartnerInformation>)/s, identifiers];
const id = (agency, value) => `<PartnerIdentifier Agency="${agency}">${value}</PartnerIdentifier>`;

test('the sample, field by field', async () => {
  const { salesOrder, items, findings, warnings, header } = await mapped(SAMPLE);
  expect([findings, warnings]).toEqual([[], []]);
  const address = {
    StreetName: 'Am Ölhafen 12',
    StreetPrefixName1: 'Tor 2',
    CityName: 'Musterstadt',
    PostalCode: '01159',
    Country: 'DE',
  };
  expect({ ...salesOrder, to_Item: undefined }).toEqual({
    ...{ SalesOrderType: 'OR', SalesOrganization: '1010', DistributionChannel: '10', OrganizationDivision: '00' },
    ...{ SoldToParty: '0000010001', PurchaseOrderByCustomer: '0045001207', TransactionCurrency: 'EUR' },
    ...{ CustomerPurchaseOrderDate: day('2027-02-08'), RequestedDeliveryDate: day('2027-02-22') },
    ...{ CustomerPaymentTerms: 'Z345', IncotermsClassification: 'CPT', IncotermsLocation1: 'Musterstadt' },
    YY1_ContractNumber_SDH: '0046000310',
    to_Partner: {
      results: [
        {
          PartnerFunction: 'SH',
          Customer: '0000020001',
          to_Address: { results: [{ OrganizationName1: 'Grünwald Werk Süd', ...address }] },
        },
        { PartnerFunction: 'PY', Customer: '0000010001' },
        { PartnerFunction: 'CR', Supplier: '0000700015' },
      ],
    },
    to_Text: { results: [{ Language: 'DE', LongTextID: '0012', LongText: 'Tor 2 für Tankzüge, 6 bis 14 Uhr' }] },
  });
  expect(items[1]).toEqual({
    ...{ SalesOrderItem: '20', UnderlyingPurchaseOrderItem: '20', Material: 'P3', MaterialByCustomer: '47E2' },
    ...{ RequestedQuantity: '6', RequestedQuantityUnit: 'DR' },
    to_Partner: { results: [{ PartnerFunction: 'SH', Customer: '0000020002' }] },
    to_ScheduleLine: { results: [{ RequestedDeliveryDate: day('2027-03-01'), ScheduleLineOrderQuantity: '6' }] },
    to_Text: { results: [{ Language: 'DE', LongTextID: '0002', LongText: 'Analysenzertifikat beilegen' }] },
  });
  expect(items.map((item) => `${item.Material} ${item.RequestedQuantity} ${item.RequestedQuantityUnit}`)).toEqual([
    'P1 22000 KG',
    'P3 6 DR',
    'P2 1.5 TO',
  ]);
  expect(header).toMatchObject({
    ...{ documentIdentifier: 'GFL-270208-01', revisionNumber: '1', discountPercent: '3', discountDays: '14' },
    ...{ countryOfFinalDestination: 'DE', billTo: null, sender: { duns: '00-990-0101', role: 'Sender' } },
    buyer: {
      taxNumber: 'DE000000000',
      postalCode: '01099',
      fax: { countryCode: '49', areaCode: '30', number: '23125 019' },
    },
  });
});

describe('look-ups', () => {
  test('every missing row is named once', async () => {
    const order = await mapped(edited(UNKNOWN_ROWS, [/KGM|LTR/g, 'KG']), { 'edi-sales-areas': [] });
    expect(missing(order)).toEqual([
      'edi-sales-areas 0000010001 009900001',
      'edi-partners 0000010001 SH 0300',
      'customer-materials 0000010001 000845',
      'units s4 KG',
      'customer-materials 0000010001 000846',
    ]);
  });

  test("a sender cannot order for another's buyer, even by our own number for it", async () => {
    const order = await changed([
      /(?<=<Buyer>.*?)00-990-0101<\/PartnerIdentifier>/s,
      `1</PartnerIdentifier>${id('AssignedBySeller', '0000010001')}`,
    ]);
    expect([order.salesOrder.SoldToParty, missing(order)]).toEqual([undefined, ['edi-senders 009900101 1']]);
  });

  test('agencies and DUNS numbers compare without punctuation; other identifiers do not', async () => {
    expect((await changed([/D-U-N-S/g, 'duns'], [/009900001/g, '00-990-0001'])).findings).toEqual([]);
    expect(missing(await changed(['>0100<', '>01-00<']))).toEqual(['edi-partners 0000010001 SH 01-00']);
  });

  test('a payer is the buyer, ours by number, or needs a row', async () => {
    expect(partner(await changed(payer(id('AssignedBySeller', '777'))), 'PY').Customer).toBe('777');
    expect(missing(await changed(payer(id('D-U-N-S', '5'))))).toEqual(['edi-partners 0000010001 PY 5']);
    const branches = [
      /(?<=<(Buyer|Payer)>.*?<\/PartnerName>)(?=\s*<PartnerIdentifier Agency="D-U-N-S">00-)/gs,
      (_, __, at) => id('GLN', at),
    ];
    expect(missing(await changed(branches))).toEqual([expect.stringContaining('edi-partners 0000010001 PY')]);
  });

  test('a configured unit adds to the built-in ones, and wins', async () => {
    const units = [
      { target: 's4', from: 'kgm', to: 'KGS' },
      { target: 'brh', from: 'TNE', to: 'X' },
    ];
    expect((await mapped(SAMPLE, { units })).items.map((item) => item.RequestedQuantityUnit)).toEqual([
      'KGS',
      'DR',
      'TO',
    ]);
  });

  test('unmapped payment terms are left to SAP, with a warning', async () => {
    const { salesOrder, warnings } = await changed(['45 days net', '450 days net']);
    expect([salesOrder.CustomerPaymentTerms, warnings]).toEqual([undefined, [expect.stringContaining('450 days net')]]);
  });

  test('instructions that share a text id are joined', async () => {
    const more = '<SpecialInstructions InstructionType="General">Zwei</SpecialInstructions><DeliveryTerms>';
    const { salesOrder } = await mapped(edited(SAMPLE, ['<DeliveryTerms>', more]), { 'order-texts': [] });
    expect(salesOrder.to_Text.results).toEqual([
      { Language: 'DE', LongTextID: '0002', LongText: expect.stringMatching(/Uhr\nZwei$/) },
    ]);
  });

  test.each([
    ['buyer.fax.areaCode', true],
    ['shipTo.addressLines', true],
    ['buyer', false],
    ['buyer.fax', false],
    ['constructor', false],
  ])('%s as an extension field: %s', (field, isOne) =>
    expect(orderExtensionFieldSchema.safeParse({ field, sapProperty: 'ZZ1' }).success).toBe(isOne),
  );
});

describe('values', () => {
  test.each([
    ['1.8E4', '18000'],
    ['+.5', '0.5'],
    ['180.000', '180'],
    ['9999999999.999', '9999999999.999'],
  ])('the quantity %s', async (written, sent) => {
    const { items, findings } = await changed(['22000.000', written]);
    expect([items[0].RequestedQuantity, findings]).toEqual([sent, []]);
  });

  test.each([
    '2027-02-21T23:59:59-11:00',
    '2027-02-21T00:00:00+14:00',
    '2027-02-21T00:00:00.000000000',
    '20270221T143000Z',
    '2027-02-21',
  ])('%s is the day that the buyer wrote', async (written) =>
    expect((await changed(['2027-02-22T00:00:00+01:00', written])).salesOrder.RequestedDeliveryDate).toBe(
      day('2027-02-21'),
    ),
  );

  test('a shipping date is used, and told of', async () => {
    expect((await changed(['RequestedDelivery', 'RequestedShip'])).warnings).toEqual([
      expect.stringContaining('Line 10 says RequestedShip on 2027-02-22'),
    ]);
  });

  test.each([
    ['0045001207', 'P'.repeat(36), /Header: PurchaseOrderByCustomer takes 35/],
    ['22000.000', '1.0005', /Line 10: .* not 1.0005/],
    ['01159', '01159-123456', /partner SH: PostalCode takes 10/],
    ['0046000310', 'C'.repeat(21), /YY1_ContractNumber_SDH takes 20/],
    ['Grünwald Werk Süd', 'Werk '.repeat(40).trim(), /OrganizationName4 takes 40/],
  ])('what does not fit in place of %s is a finding, and is not cut', async (from, to, words) => {
    const { findings, salesOrder } = await changed([from, to]);
    expect(findings).toEqual([{ code: 'VALUE_DOES_NOT_FIT', message: expect.stringMatching(words) }]);
    expect(JSON.stringify(salesOrder).replace(/","OrganizationName\d":"/g, ' ')).toContain(to);
  });

  test('a long name is split between words, and the word null is no value', async () => {
    const order = await changed(
      ['Grünwald Werk Süd', 'Grünwald Farben und Lacke, Zweigniederlassung Süd'],
      ['01159', 'null'],
    );
    const [address] = partner(order, 'SH').to_Address.results;
    expect([address.OrganizationName1, address.OrganizationName2, address.PostalCode]).toEqual([
      'Grünwald Farben und Lacke,',
      'Zweigniederlassung Süd',
      undefined,
    ]);
  });

  test("keepSapAddresses leaves SAP's master data alone", async () => {
    const senders = [
      { headerDuns: '00-990-0101', bodyDuns: '009900101', soldTo: '0000010001', keepSapAddresses: true },
    ];
    expect(partner(await mapped(SAMPLE, { 'edi-senders': senders }), 'SH')).toEqual({
      PartnerFunction: 'SH',
      Customer: '0000020001',
    });
  });

  test.each([
    ['+1 555 0100', ['1', null, '555 0100']],
    ['+4930123456', [null, null, '+4930123456']],
    ['<CountryCode>49</CountryCode><AreaCode>30</AreaCode><Number>0123</Number>', ['49', '30', '0123']],
  ])('the telephone number %s is split only where the document splits it', async (written, parts) => {
    const { countryCode, areaCode, number } = (await changed(['+49 (30) 23125 010', written])).header.buyer.telephone;
    expect([countryCode, areaCode, number]).toEqual(parts);
  });

  test('a release number is found in the header or on the lines', async () => {
    expect((await mapped(withRelease(SAMPLE, '03'))).header.releaseNumber).toBe('03');
    const onLines = await changed([/<\/PurchaseOrderLineItemNumber>/g, '$&<ReleaseNumber>7</ReleaseNumber>']);
    expect(onLines.header.releaseNumber).toBe('7');
  });
});

test.each([
  ['a new purchase order', null, [], [], []],
  ['one that SAP has', null, ['1'], [], ['1']],
  ['one that we placed, though SAP does not show it', null, [], [['1', null]], ['1']],
  ['another release', '2', ['1'], [['1', '1']], []],
  ['the same release, padded', '001', ['1'], [['1', '1']], ['1']],
  ['releases that overlap', '2, 3', ['1'], [['1', '1, 2']], ['1']],
  ['release 1 after none', '01', ['1'], [['1', null]], ['1']],
  ['release 2 after none', '2', ['1'], [['1', null]], []],
  ['no release after one', null, ['1'], [['1', '1']], ['1']],
  ['a release beside an order that was keyed in', '2', ['9'], [], ['9']],
  ['the next release, once one was forced past that', '3', ['9', '1'], [['1', '2', '9']], []],
])('duplicates: %s', (_, release, inSap, placed, repeated) => {
  const ours = placed.map(([salesOrder, its, ...beside]) => ({ salesOrder, release: its, beside }));
  expect(ordersItMayRepeat(release, inSap, ours)).toEqual(repeated);
});

describe('what is contradictory or left out is never passed over', () => {
  const line = (more) => ['</ScheduleDateTimeInformation>', `$&${more}`];
  const product = (agency, value) => [
    '</ProductIdentification>',
    `$&<ProductIdentification><ProductIdentifier Agency="${agency}">${value}</ProductIdentifier></ProductIdentification>`,
  ];

  test.each([
    [/language "und"/, ['>deu<', '>und<']],
    [/blanket order/, ['>NE<', '>BK<']],
    [/RequestedPrice is not sent/, ['<DeliveryTerms>', '<RequestedPrice/>$&']],
    [/line 10 held/, line('<CustomerRequestedDeliveryHoldFlag>1</CustomerRequestedDeliveryHoldFlag>')],
    [/FreeGoods, and SAP will bill it/, line('<LineItemType>FreeGoods</LineItemType>')],
    [/DeliveryGroup, A-1, is not sent/, line('<DeliveryGroup>A-1</DeliveryGroup>')],
    [/TaxableFlag is not sent/, line('<TaxableFlag>0</TaxableFlag><BalanceItemFlag>0</BalanceItemFlag>')],
    [/ProductFormula is not sent/, ['</ProductIdentifier>', '$&<ProductFormula>X</ProductFormula>']],
    [/role FreightForwarder is not sent/, ['"Carrier"', '"FreightForwarder"']],
    [/final destination is CH/, ['">DE</CountryOfFinal', '">CH</CountryOfFinal']],
    [/BatchNumber is not sent/, line('<BatchNumber>7</BatchNumber>')],
    [
      /several dates/,
      [/<ScheduleDateTimeInformation.*?<\/ScheduleDateTimeInformation>/s, (one) => one + one.replace('-22', '-15')],
    ],
  ])('a warning: %s', async (words, edit) =>
    expect((await changed(edit)).warnings).toEqual([expect.stringMatching(words)]),
  );

  test.each([
    [
      /inside another/,
      ['</OrderCreateProductLineItem>', ''],
      ['</OrderCreateDetails>', '</OrderCreateProductLineItem>$&'],
    ],
    [/role ShipTo/, ['"Carrier"', '"ShipTo"']],
    [/Expected a date/, ['2027-02-22T', '0001-01-01T']],
  ])('a refusal: %s', (words, ...edits) =>
    expect(changed(...edits)).rejects.toMatchObject({
      particulars: { errors: [{ message: expect.stringMatching(words) }] },
    }),
  );

  test("another agency's number is not taken for the buyer's, and two of ours are a finding", async () => {
    expect(missing(await changed(['000731', 'NEW'], product('EAN', '47E2')))).toEqual([
      'customer-materials 0000010001 NEW',
    ]);
    const { findings } = await changed(product('AssignedBySeller', 'A'), product('AssignedBySeller', 'B'));
    expect(findings).toMatchObject([{ message: expect.stringContaining('several of our materials') }]);
  });
});

describe('what SAP really takes', () => {
  test.each([
    ['Germany', null, 'DE', undefined],
    ['Österreich', null, 'AT', undefined],
    ['U.S.A.', 'Ohio', 'US', 'OH'],
    ['can', 'Québec', 'CA', 'QC'],
    ['us', 'US-TX', 'US', 'TX'],
    ['UK', null, 'GB', undefined],
    ['DEU', '09', 'DE', '09'],
    ['DE', 'Bayern', 'DE', undefined],
  ])('the country %s and the region %s', async (country, region, Country, Region) => {
    const state = region ? `<StateOrProvince>${region}</StateOrProvince>` : '';
    const order = await changed([/(?<=01159.*?)<PostalCountry>DE/s, `${state}<PostalCountry>${country}`]);
    const [address] = partner(order, 'SH').to_Address.results;
    expect([address.Country, address.Region, order.findings]).toEqual([Country, Region, []]);
    expect(order.warnings.some((warning) => warning.includes('left out'))).toBe(Boolean(region && !Region));
  });

  test("an order with only what the business needs takes SAP's defaults", async () => {
    const absent = [
      'CurrencyCode',
      'LanguageCode',
      'BuyerSequenceNumber',
      'PurchaseOrderTypeCode',
      'PurchaseOrderIssuedDate',
      'Seller',
      'ShipTo',
      'Payer',
    ];
    const { salesOrder, findings, warnings } = await changed(
      ...absent.map((name) => [new RegExp(`<${name}>.*?</${name}>`, 's'), '']),
    );
    expect([findings, warnings, salesOrder.TransactionCurrency]).toEqual([[], [], undefined]);
    expect(salesOrder).toMatchObject({
      CustomerPurchaseOrderDate: day('2027-02-08'),
      to_Partner: { results: [{ PartnerFunction: 'CR' }] },
    });
  });

  test('a line that is marked for deletion is not ordered', async () => {
    const { items, warnings } = await changed([
      '</ScheduleDateTimeInformation>',
      '$&<ActionRequest>Delete</ActionRequest>',
    ]);
    expect([items.map(({ Material }) => Material), warnings]).toEqual([
      ['P3', 'P2'],
      [expect.stringContaining('Line 10 is marked')],
    ]);
  });

  test("holds, free goods and delivery groups go under the site's codes", async () => {
    const wishes =
      '<LineItemType>Free goods</LineItemType><CustomerRequestedDeliveryHoldFlag>true</CustomerRequestedDeliveryHoldFlag><DeliveryGroup>2</DeliveryGroup>';
    const codes = { carrierFunction: 'U3', textId: 'TX01', holdBlock: '09', freeGoodsCategory: 'TANN' };
    const { items, warnings } = await mapped(
      edited(SAMPLE, ['</ScheduleDateTimeInformation>', `$&${wishes}`]),
      { 'order-texts': [] },
      codes,
    );
    expect([items, warnings]).toMatchObject([
      [
        {
          SalesOrderItemCategory: 'TANN',
          DeliveryGroup: '2',
          to_ScheduleLine: { results: [{ DelivBlockReasonForSchedLine: '09' }] },
        },
        { to_Text: { results: [{ LongTextID: 'TX01' }] } },
        {},
      ],
      [],
    ]);
  });

  test('telephone and fax numbers in parts are kept', async () => {
    const parts = (name, number) =>
      `<${name}><TelecomCountryCode>49</TelecomCountryCode><TelecomAreaCode>40</TelecomAreaCode><PhoneNumber>${number}</PhoneNumber></${name}>`;
    const { buyer } = (await changed(['<EmailAddress>', `${parts('TelephoneNumber', 1)}${parts('FaxNumber', 2)}$&`]))
      .header;
    expect([buyer.telephone, buyer.fax.full]).toEqual([
      { full: '49 40 1', countryCode: '49', areaCode: '40', number: '1' },
      '49 40 2',
    ]);
  });

  test('a partner that SAP has dropped or replaced is named', async () => {
    const { salesOrder } = await mapped(SAMPLE);
    const held = {
      ...salesOrder,
      to_Partner: {
        results: [
          { PartnerFunction: 'SH', Customer: '20001' },
          { PartnerFunction: 'PY', Customer: '5' },
        ],
      },
    };
    expect(partnersNotKept(salesOrder, held)).toEqual([
      expect.stringMatching(/PY .* has 5/),
      expect.stringMatching(/CR .* has none/),
    ]);
  });
});
