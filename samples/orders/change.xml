<?xml version="1.0" encoding="UTF-8"?>
<OrderChange xmlns="urn:cidx:names:specification:ces:schema:all:5:3" Version="5.3">
  <Header>
    <ThisDocumentIdentifier>
      <DocumentIdentifier>GFL-270210-01</DocumentIdentifier>
    </ThisDocumentIdentifier>
    <ThisDocumentDateTime>
      <DateTime DateTimeQualifier="On">2027-02-10T09:12:40+01:00</DateTime>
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
  <OrderChangeBody>
    <OrderChangeProperties>
      <PurchaseOrderNumber>
        <DocumentIdentifier>0045001207</DocumentIdentifier>
      </PurchaseOrderNumber>
      <PurchaseOrderTypeCode Domain="ANSI-ASC-X12-92">NE</PurchaseOrderTypeCode>
      <PurchaseOrderIssuedDate>
        <DateTime DateTimeQualifier="On">2027-02-08T00:00:00+01:00</DateTime>
      </PurchaseOrderIssuedDate>
      <LanguageCode Domain="ISO-639-2T">deu</LanguageCode>
      <CurrencyCode Domain="ISO-4217">EUR</CurrencyCode>
      <BuyerSequenceNumber>2</BuyerSequenceNumber>
      <ReferenceInformation ReferenceType="ContractNumber">
        <DocumentReference>
          <DocumentIdentifier>0046000310</DocumentIdentifier>
        </DocumentReference>
      </ReferenceInformation>
      <SpecialInstructions InstructionType="ShippingInstructions">Tor 2 für Tankzüge, 6 bis 14 Uhr</SpecialInstructions>
      <DeliveryTerms>
        <DeliveryTermsCode Domain="Incoterms-2010">CPT</DeliveryTermsCode>
        <DeliveryTermsLocation>Musterstadt</DeliveryTermsLocation>
      </DeliveryTerms>
      <PaymentTerms>
        <PaymentTermsOfSale>
          <TermsOfSaleDescription>14 days 3%, 45 days net</TermsOfSaleDescription>
          <NetDaysDue>45</NetDaysDue>
        </PaymentTermsOfSale>
        <Discounts>
          <PercentDiscount>3</PercentDiscount>
          <DaysDue>14</DaysDue>
        </Discounts>
      </PaymentTerms>
      <CountryOfFinalDestinationCode Domain="ISO-3166-1">DE</CountryOfFinalDestinationCode>
    </OrderChangeProperties>
    <OrderChangePartners>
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
          <PartnerName>Grünwald Werk Süd</PartnerName>
          <PartnerIdentifier Agency="AssignedByBuyer">0100</PartnerIdentifier>
          <AddressInformation>
            <AddressLine>Am Ölhafen 12</AddressLine>
            <AddressLine>Tor 2</AddressLine>
            <CityName>Musterstadt</CityName>
            <PostalCode>01159</PostalCode>
            <PostalCountry>DE</PostalCountry>
          </AddressInformation>
        </PartnerInformation>
      </ShipTo>
      <Payer>
        <PartnerInformation>
          <PartnerName>Grünwald Farben &amp; Lacke GmbH</PartnerName>
          <PartnerIdentifier Agency="D-U-N-S">00-990-0101</PartnerIdentifier>
        </PartnerInformation>
      </Payer>
      <OtherPartner PartnerRole="Carrier">
        <PartnerInformation>
          <PartnerName>Nordfracht</PartnerName>
          <PartnerIdentifier Agency="SCAC">NRDF</PartnerIdentifier>
        </PartnerInformation>
      </OtherPartner>
    </OrderChangePartners>
    <OrderChangeDetails>
      <OrderChangeProductLineItem>
        <LineNumber>1</LineNumber>
        <PurchaseOrderLineItemNumber>10</PurchaseOrderLineItemNumber>
        <ProductIdentification>
          <ProductIdentifier Agency="AssignedByBuyer">000731</ProductIdentifier>
        </ProductIdentification>
        <ProductQuantity>
          <Measurement>
            <MeasurementValue>24000.000</MeasurementValue>
            <UnitOfMeasureCode Domain="UN-Rec-20">KGM</UnitOfMeasureCode>
          </Measurement>
        </ProductQuantity>
        <ScheduleDateTimeInformation ScheduleType="RequestedDelivery">
          <DateTimeInformation>
            <DateTime DateTimeQualifier="On">2027-02-24T00:00:00+01:00</DateTime>
          </DateTimeInformation>
        </ScheduleDateTimeInformation>
      </OrderChangeProductLineItem>
      <OrderChangeProductLineItem>
        <LineNumber>2</LineNumber>
        <PurchaseOrderLineItemNumber>20</PurchaseOrderLineItemNumber>
        <ProductIdentification>
          <ProductIdentifier Agency="AssignedByBuyer">47E2</ProductIdentifier>
        </ProductIdentification>
        <ProductQuantity>
          <Measurement>
            <MeasurementValue>6</MeasurementValue>
            <UnitOfMeasureCode Domain="UN-Rec-20">DR</UnitOfMeasureCode>
          </Measurement>
        </ProductQuantity>
        <ScheduleDateTimeInformation ScheduleType="RequestedDelivery">
          <DateTimeInformation>
            <DateTime DateTimeQualifier="On">2027-03-01T23:30:00-05:00</DateTime>
          </DateTimeInformation>
        </ScheduleDateTimeInformation>
        <OtherPartner PartnerRole="ShipTo">
          <PartnerInformation>
            <PartnerName>Grünwald Labor</PartnerName>
            <PartnerIdentifier Agency="AssignedByBuyer">0200</PartnerIdentifier>
          </PartnerInformation>
        </OtherPartner>
        <SpecialInstructions InstructionType="COAInstructions">Analysenzertifikat beilegen</SpecialInstructions>
        <ActionRequest>Delete</ActionRequest>
      </OrderChangeProductLineItem>
      <OrderChangeProductLineItem>
        <LineNumber>3</LineNumber>
        <PurchaseOrderLineItemNumber>40</PurchaseOrderLineItemNumber>
        <ProductIdentification>
          <ProductIdentifier Agency="AssignedByBuyer">000988</ProductIdentifier>
        </ProductIdentification>
        <ProductIdentification>
          <ProductIdentifier Agency="AssignedBySeller">P2</ProductIdentifier>
        </ProductIdentification>
        <ProductQuantity>
          <Measurement>
            <MeasurementValue>1.5</MeasurementValue>
            <UnitOfMeasureCode Domain="UN-Rec-20">TNE</UnitOfMeasureCode>
          </Measurement>
        </ProductQuantity>
        <ScheduleDateTimeInformation ScheduleType="RequestedDelivery">
          <DateTimeInformation>
            <DateTime DateTimeQualifier="On">2027-03-08T00:00:00Z</DateTime>
          </DateTimeInformation>
        </ScheduleDateTimeInformation>
      </OrderChangeProductLineItem>
    </OrderChangeDetails>
  </OrderChangeBody>
</OrderChange>
