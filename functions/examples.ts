// The longer bodies of the routes' examples. They fit the data in samples/.

export const QUOTE: object = {
  account: 'A1',
  region: 'EMEA',
  currency: 'EUR',
  validFrom: '2027-01-01',
  validToInternal: '2030-12-31',
  validToExternal: '2030-11-30',
  lines: [
    {
      product: 'P1',
      annualVolume: '12000',
      price: '10.00',
      discount: '0.60',
      discountRationale: 'Competition',
      discountDescription: "Matches another supplier's offer",
      pricePerReleaseOrder: true,
      orderVolumes: [{ from: '1000', to: '4999', price: '9.50' }],
    },
    { product: 'P2', annualVolume: '6000' },
  ],
};

export const DELIVERY_EVENT: object = {
  specversion: '1.0',
  id: 'example-created',
  source: '/default/sap.s4.beh/sandbox',
  type: 'sap.s4.beh.outbounddelivery.v1.OutboundDelivery.Created.v1',
  data: { OutboundDelivery: '80000001', DeliveryDocumentType: 'LF' },
};

export const BATCHES: readonly object[] = [
  {
    ID: '0000004711',
    material_ID: 'P1',
    plant_ID: '1000',
    sourceModifiedAt: '2027-02-14T08:30:00Z',
    quantity: '1250.5',
    unitOfMeasure_ID: 'KG',
    status_ID: 'A',
    sourceIdentifier: 'QA1CLNT100',
  },
];

export const SALES: readonly object[] = [
  ['A1', '12000', '112800'],
  ['A2', '4000', '40400'],
  ['A3', '9000', '88200'],
  ['A4', '1500', '16050'],
].map(([Customer, Volume, Value]) => ({
  Customer,
  Product: 'P1',
  Family: 'Resins',
  Date: '2026-11-16',
  Volume,
  Unit: 'KG',
  Value,
  Currency: 'EUR',
  Region: 'EMEA',
}));

const BUYER = `<PartnerInformation>
        <PartnerName>Grünwald Farben</PartnerName>
        <PartnerIdentifier Agency="D-U-N-S">009900101</PartnerIdentifier>
      </PartnerInformation>`;

const SELLER = `<PartnerInformation>
        <PartnerName>Sample Chemicals</PartnerName>
        <PartnerIdentifier Agency="D-U-N-S">009900001</PartnerIdentifier>
      </PartnerInformation>`;

export const ORDER: string = `<OrderCreate xmlns="urn:cidx:names:specification:ces:schema:all:7.1" Version="7.1">
  <Header>
    <ThisDocumentIdentifier><DocumentIdentifier>GFL-270209-01</DocumentIdentifier></ThisDocumentIdentifier>
    <ThisDocumentDateTime><DateTime DateTimeQualifier="On">2027-02-09T08:00:00Z</DateTime></ThisDocumentDateTime>
    <From>${BUYER}</From>
    <To>${SELLER}</To>
  </Header>
  <OrderCreateBody>
    <OrderCreateProperties>
      <PurchaseOrderNumber><DocumentIdentifier>0045001300</DocumentIdentifier></PurchaseOrderNumber>
      <PurchaseOrderTypeCode>NE</PurchaseOrderTypeCode>
      <PurchaseOrderIssuedDate><DateTime DateTimeQualifier="On">2027-02-09T00:00:00Z</DateTime></PurchaseOrderIssuedDate>
      <LanguageCode>deu</LanguageCode>
      <CurrencyCode>EUR</CurrencyCode>
      <BuyerSequenceNumber>1</BuyerSequenceNumber>
    </OrderCreateProperties>
    <OrderCreatePartners>
      <Buyer>${BUYER}</Buyer>
      <Seller>${SELLER}</Seller>
      <ShipTo><PartnerInformation>
        <PartnerName>Grünwald Werk Süd</PartnerName>
        <PartnerIdentifier Agency="AssignedByBuyer">0100</PartnerIdentifier>
      </PartnerInformation></ShipTo>
      <Payer>${BUYER}</Payer>
    </OrderCreatePartners>
    <OrderCreateDetails>
      <OrderCreateProductLineItem>
        <LineNumber>1</LineNumber>
        <PurchaseOrderLineItemNumber>10</PurchaseOrderLineItemNumber>
        <ProductIdentification><ProductIdentifier Agency="AssignedByBuyer">000731</ProductIdentifier></ProductIdentification>
        <ProductQuantity>
          <Measurement>
            <MeasurementValue>22000</MeasurementValue>
            <UnitOfMeasureCode Domain="UN-Rec-20">KGM</UnitOfMeasureCode>
          </Measurement>
        </ProductQuantity>
        <ScheduleDateTimeInformation ScheduleType="RequestedDelivery">
          <DateTimeInformation><DateTime DateTimeQualifier="On">2027-02-22T00:00:00Z</DateTime></DateTimeInformation>
        </ScheduleDateTimeInformation>
      </OrderCreateProductLineItem>
    </OrderCreateDetails>
  </OrderCreateBody>
</OrderCreate>`;
