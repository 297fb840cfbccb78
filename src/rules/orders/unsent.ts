import type { Place } from './elements.ts';

// Whatever is not listed here as read or as harmless gets a warning, so an element that we do not know gets one too.

const READ_ANYWHERE = ['ReferenceInformation', 'ReleaseNumber', 'SpecialInstructions', 'DeliveryTerms', 'OtherPartner'];
const OF_THE_HEADER = new Set([
  ...READ_ANYWHERE,
  ...['PurchaseOrderNumber', 'PurchaseOrderTypeCode', 'PurchaseOrderIssuedDate', 'LanguageCode', 'CurrencyCode'],
  ...['BuyerSequenceNumber', 'PaymentTerms', 'CountryOfFinalDestinationCode', 'MarketPlaceInformation'],
]);
const OF_A_LINE = new Set([
  ...READ_ANYWHERE,
  ...['LineNumber', 'LineItemType', 'PurchaseOrderLineItemNumber', 'ProductIdentification', 'ProductQuantity'],
  ...['ScheduleDateTimeInformation', 'CustomerRequestedDeliveryHoldFlag', 'DeliveryGroup'],
  ...['SalesOrderIdentifier', 'ActionRequest'],
]);
/** These ask for nothing unless they are set. */
const FLAGS = ['BalanceItemFlag', 'ImportLicenseNeededFlag', 'SecondWeightFlag', 'AccompanyingSampleIndicator'];
/** These stand inside elements that are read. */
const NESTED = [
  'ProductGradeDescription',
  'ProductFormula',
  'SplitBillingPartnerPercentage',
  'LoadingPoint',
  'UnloadingPoint',
];
const ROLES_SENT = ['ShipTo', 'Payer', 'BillToParty', 'Carrier'];

export function isSet(holder: Place, flag: string): boolean {
  return !/^(0|false|no?)$/i.test(holder.leniently().maybe(flag).value() ?? '0');
}

/** The elements that change what is shipped or billed, and that a sales order does not get. */
export function unsentIn(properties: Place, partners: Place, lines: readonly Place[]): string[] {
  const holders = [properties, partners, ...lines];
  const ofLines = lines.flatMap((line) =>
    line.names.filter((name) => !OF_A_LINE.has(name) && (!FLAGS.includes(name) || isSet(line, name))),
  );
  const roles = holders
    .flatMap((holder) => holder.all('OtherPartner'))
    .flatMap((partner) => partner.attribute('PartnerRole') ?? []);
  const unsent = [
    ...properties.names.filter((name) => !OF_THE_HEADER.has(name)),
    ...ofLines.map((name) => (OF_THE_HEADER.has(name) ? `${name} on a line` : name)),
    ...NESTED.filter((name) => holders.some((holder) => holder.holds(name))),
    ...roles.filter((role) => !ROLES_SENT.includes(role)).map((role) => `partner in the role ${role}`),
  ];
  return [...new Set(unsent.map((name) => name.slice(0, 100)))];
}
