<?xml version="1.0" encoding="UTF-8"?>
<OrderCreate xmlns="urn:cidx:names:specification:ces:schema:all:7.1" Version="7.1">
  <Header>
    <ThisDocumentIdentifier>
      <DocumentIdentifier>GFL-270208-0999</DocumentIdentifier>
    </ThisDocumentIdentifier>
    <ThisDocumentDateTime>
      <DateTime DateTimeQualifier="On">2027-02-08T07:41:15+01:00</DateTime>
    </ThisDocumentDateTime>
    <From>
      <PartnerInformation>
        <PartnerName>Grünwald Farben &amp; Lacke GmbH</PartnerName>
        <PartnerIdentifier Agency="D-U-N-S">00-990-0101</PartnerIdentifier>
      </PartnerInformation>
    </From>
    <To>
      <PartnerInformation>
        <PartnerName>Sample Chemicals</PartnerName>
        <PartnerIdentifier Agency="D-U-N-S">009900001</PartnerIdentifier>
      </PartnerInformation>
    </To>
  </Header>
  <OrderCreateBody>
    <OrderCreateProperties>
      <PurchaseOrderNumber>
        <DocumentIdentifier>0045001209</DocumentIdentifier>
      </PurchaseOrderNumber>
      <PurchaseOrderTypeCode>NE</PurchaseOrderTypeCode>
      <PurchaseOrderIssuedDate>
        <DateTime DateTimeQualifier="On">2027-02-08T00:00:00+01:00</DateTime>
      </PurchaseOrderIssuedDate>
      <LanguageCode>deu</LanguageCode>
      <CurrencyCode>EUR</CurrencyCode>
      <BuyerSequenceNumber>1</BuyerSequenceNumber>
    </OrderCreateProperties>
    <OrderCreatePartners>
      <Buyer>
        <PartnerInformation>
          <PartnerName>Grünwald Farben &amp; Lacke GmbH</PartnerName>
          <PartnerIdentifier Agency="D-U-N-S">00-990-0101</PartnerIdentifier>
        </PartnerInformation>
      </Buyer>
      <Seller>
        <PartnerInformation>
          <PartnerName>Sample Chemicals</PartnerName>
          <PartnerIdentifier Agency="D-U-N-S">009900001</PartnerIdentifier>
        </PartnerInformation>
      </Seller>
      <ShipTo>
        <PartnerInformation>
          <PartnerName>Grünwald Werk Nord</PartnerName>
          <PartnerIdentifier Agency="AssignedByBuyer">0100</PartnerIdentifier>
        </PartnerInformation>
      </ShipTo>
      <Payer>
        <PartnerInformation>
          <PartnerName>Grünwald Farben &amp; Lacke GmbH</PartnerName>
          <PartnerIdentifier Agency="D-U-N-S">00-990-0101</PartnerIdentifier>
        </PartnerInformation>
      </Payer>
    </OrderCreatePartners>
    <OrderCreateDetails>
      <OrderCreateProductLineItem>
        <LineNumber>1</LineNumber>
        <PurchaseOrderLineItemNumber>10</PurchaseOrderLineItemNumber>
        <ProductIdentification>
          <ProductIdentifier Agency="AssignedByBuyer">000731</ProductIdentifier>
        </ProductIdentification>
        <ProductQuantity>
          <Measurement>
            <MeasurementValue>1000</MeasurementValue>
            <UnitOfMeasureCode Domain="UN-Rec-20">KGM</UnitOfMeasureCode>
          </Measurement>
        </ProductQuantity>
        <ScheduleDateTimeInformation ScheduleType="RequestedDelivery">
          <DateTimeInformation>
            <DateTime DateTimeQualifier="On">2027-02-24T00:00:00Z</DateTime>
          </DateTimeInformation>
        </ScheduleDateTimeInformation>
        <RequestedPrice>
          <Pricing PriceType="NetPrice">
            <PricingPerUnit>
              <MonetaryAmount>
                <MonetaryValue>9700.00</MonetaryValue>
                <CurrencyCode Domain="ISO-4217">EUR</CurrencyCode>
              </MonetaryAmount>
              <PriceBasis>
                <Measurement>
                  <MeasurementValue>1000</MeasurementValue>
                  <UnitOfMeasureCode Domain="UN-Rec-20">KGM</UnitOfMeasureCode>
                </Measurement>
              </PriceBasis>
            </PricingPerUnit>
          </Pricing>
        </RequestedPrice>
      </OrderCreateProductLineItem>
    </OrderCreateDetails>
  </OrderCreateBody>
</OrderCreate>
