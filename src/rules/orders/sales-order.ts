import { groupBy } from '../grouping.ts';
import { addressOverrideOf } from './address.ts';
import type { DeliveryTerms, Instruction, OrderDocument, OrderLine } from './document.ts';
import { type OrderFinding, OrderFindings } from './findings.ts';
import { headerField, type OrderParty } from './header.ts';
import type { OrderLookUpData, OrderText, PartnerFunction } from './look-up-data.ts';
import { type LookUps, lookUpsFor } from './look-ups.ts';
import { assignedBy } from './parties.ts';
import { misfitsOf, SALES_ORDER_SERVICE, type SapEntity, sapDate, sapEntity } from './service.ts';

export interface MappedOrder {
  /** The body of the deep insert. With any finding, it is not to be sent. */
  salesOrder: SapEntity;
  findings: OrderFinding[];
  warnings: string[];
}

interface Mapping {
  lookUp: LookUps;
  findings: OrderFindings;
  language: string;
}

const PARTNER_FUNCTIONS = new Map<string, PartnerFunction>([
  ['ShipTo', 'SH'],
  ['Payer', 'PY'],
  ['BillToParty', 'BP'],
  ['Carrier', 'CR'],
]);
const ITEM_STEP = 10;

/** The sales order for a document. Look-ups run in SAP's order: sold-to, sales area, partners, materials, units. */
export function mapOrder(document: OrderDocument, data: OrderLookUpData): MappedOrder {
  const { header, lines } = document;
  const findings = new OrderFindings();
  const lookUp = lookUpsFor(header, data, findings);
  const mapping = { lookUp, findings, language: languageOf(document.language, findings) };
  for (const element of document.unsent) findings.warnings.add(`The order's ${element} is not sent to SAP.`);
  if (header.purchaseOrderType === 'BK')
    findings.warnings.add('This is a blanket order, and its whole quantity is ordered.');
  const area = lookUp.salesArea();
  const salesOrder = sapEntity({
    SalesOrderType: area?.orderType,
    SalesOrganization: area?.salesOrganization,
    DistributionChannel: area?.distributionChannel,
    OrganizationDivision: area?.division,
    SoldToParty: lookUp.sender?.soldTo,
    PurchaseOrderByCustomer: header.purchaseOrderNumber,
    CustomerPurchaseOrderDate: sapDate(document.issuedOn),
    RequestedDeliveryDate: sapDate(lines.flatMap((line) => line.requested?.day ?? []).sort()[0]),
    TransactionCurrency: document.currency,
    CustomerPaymentTerms: lookUp.paymentTerms(),
    ...incotermsOf(document.terms),
    ...Object.fromEntries(data.extensionFields.map((row) => [row.sapProperty, headerField(header, row.field)])),
    to_Partner: partnersOf([header.shipTo, header.payer, header.billTo ?? [], header.carrier ?? []].flat(), mapping),
    to_Text: textsOf('header', document.instructions, mapping),
    to_Item: lines.map((line, at) => itemOf(line, (at + 1) * ITEM_STEP, mapping)),
  });

  const { shape } = SALES_ORDER_SERVICE;
  const limited = data.extensionFields.flatMap((row) =>
    row.maxLength ? [[row.sapProperty, Number(row.maxLength)]] : [],
  );
  const lengths = { ...shape.lengths, ...Object.fromEntries(limited) };
  for (const misfit of misfitsOf(salesOrder, { ...shape, lengths }, 'Header')) findings.doesNotFit(misfit);
  return { salesOrder, findings: [...findings.byMessage.values()], warnings: [...findings.warnings] };
}

function itemOf(line: OrderLine, item: number, mapping: Mapping): SapEntity {
  const { lookUp, findings } = mapping;
  const { requested, quantity } = line;
  for (const warning of warningsOf(line)) findings.warnings.add(warning);
  const ours = new Set(line.products.flatMap((product) => assignedBy('Seller', [product]) ?? []));
  if (ours.size > 1) findings.doesNotFit(`Line ${line.number} names several of our materials, and an item has one.`);
  const schedule = { RequestedDeliveryDate: sapDate(requested?.day), ScheduleLineOrderQuantity: quantity };
  return sapEntity({
    SalesOrderItem: String(item),
    UnderlyingPurchaseOrderItem: line.number,
    to_Partner: partnersOf(line.parties, mapping),
    Material: lookUp.material(line.products),
    MaterialByCustomer: assignedBy('Buyer', line.products),
    RequestedQuantity: quantity,
    RequestedQuantityUnit: lookUp.unit(line.unit),
    ...incotermsOf(line.terms),
    to_ScheduleLine: requested && [sapEntity(schedule)],
    to_Text: textsOf('item', line.instructions, mapping),
  });
}

function warningsOf({ number, requested }: OrderLine): string[] {
  const isPlain = requested?.type === 'RequestedDelivery' && !['Before', 'After'].includes(requested.qualifier ?? '');
  const asked = [requested?.type, requested?.qualifier?.toLowerCase(), requested?.day].filter(Boolean).join(' ');
  return [
    requested?.hasRival && `Line ${number} requests several dates. The first that it names is sent.`,
    !requested && `Line ${number} requests no date, so SAP proposes one.`,
    requested && !isPlain && `Line ${number} says ${asked}. That day is sent as its requested delivery date.`,
  ].filter((warning) => typeof warning === 'string');
}

function partnersOf(parties: readonly OrderParty[], { lookUp, findings }: Mapping): SapEntity[] {
  return [...groupBy(parties, ({ role }) => role)].flatMap<SapEntity>(([role, [party, second]]) => {
    const PartnerFunction = PARTNER_FUNCTIONS.get(role);
    if (!PartnerFunction || !party) return [];
    if (second) findings.doesNotFit(`A line names more than one ${role}, and SAP takes one.`);
    return sapEntity({
      PartnerFunction,
      [PartnerFunction === 'CR' ? 'Supplier' : 'Customer']: lookUp.partner(PartnerFunction, party),
      to_Address: lookUp.sender?.keepSapAddresses ? [] : addressOverrideOf(party),
    });
  });
}

/** SAP holds one text for each id and language, so instructions that share an id are joined. */
function textsOf(level: OrderText['level'], all: readonly Instruction[], { lookUp, language }: Mapping): SapEntity[] {
  return [...groupBy(all, ({ type }) => lookUp.textId(level, type))].map(([LongTextID, instructions]) => ({
    Language: language,
    LongTextID,
    LongText: instructions.map(({ text }) => text).join('\n'),
  }));
}

function incotermsOf(terms: DeliveryTerms | null): Record<string, string | null | undefined> {
  return { IncotermsClassification: terms?.incoterm, IncotermsLocation1: terms?.place };
}

/** From three letters to SAP's two, as in deu to DE. */
function languageOf(code: string, findings: OrderFindings): string {
  const letters = /^[a-z]{2,3}\b/i.exec(code)?.[0];
  const language = (letters && new Intl.Locale(letters).language) || '';
  if (language.length === 2) return language.toUpperCase();
  findings.warnings.add(`The language "${code}" has no code in SAP, so texts are filed under EN.`);
  return 'EN';
}
