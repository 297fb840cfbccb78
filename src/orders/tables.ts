import { type ConfigTable, defineTable } from '../config/definition.ts';
import {
  type CustomerMaterial,
  customerMaterialSchema,
  type EdiPartner,
  type EdiPaymentTerms,
  type EdiSalesArea,
  type EdiSender,
  ediPartnerSchema,
  ediPaymentTermsSchema,
  ediSalesAreaSchema,
  ediSenderSchema,
  type OrderExtensionField,
  type OrderText,
  type OrderType,
  orderExtensionFieldSchema,
  orderTextSchema,
  orderTypeSchema,
} from '../rules/index.ts';
import { withOurPartnerFunctions } from './partner-functions.ts';

const CUSTOMER = ['Customer', 'Sold-to Party', 'Debitor', 'Kunde'];

export const ediSenders: ConfigTable<EdiSender> = defineTable({
  name: 'edi-senders',
  description: "The buyers that an EDI sender may order for, and each one's sold-to party in SAP.",
  key: ['headerDuns', 'bodyDuns'],
  row: ediSenderSchema,
  upgrades: [(older) => older],
  references: () => [{ to: ediSalesAreas, keyOf: (row) => [row.soldTo] }],
});

export const ediSalesAreas: ConfigTable<EdiSalesArea> = defineTable({
  name: 'edi-sales-areas',
  description: "The sales area and order type, by the buyer's identifier for us (SAP's EDSDC).",
  key: ['soldTo', 'sellerId'],
  row: ediSalesAreaSchema,
  aliases: {
    soldTo: 'KUNNR',
    sellerId: 'LIFNR',
    salesOrganization: 'VKORG',
    distributionChannel: 'VTWEG',
    division: 'SPART',
  },
  labels: {
    soldTo: CUSTOMER,
    sellerId: ['Vendor', 'Supplier', 'Vendor Number', 'Supplier Number', 'Kreditor', 'Lieferant'],
    salesOrganization: ['Sales Org.', 'SOrg.', 'Verkaufsorganisation', 'VkOrg'],
    distributionChannel: ['Distr. Channel', 'DChl', 'Vertriebsweg', 'VWeg'],
    division: ['Dv', 'Sparte'],
    orderType: ['AUART', 'Sales Doc. Type', 'Sales Document Type', 'SaTy', 'Verkaufsbelegart'],
  },
});

export const ediPartners: ConfigTable<EdiPartner> = defineTable({
  name: 'edi-partners',
  description: "SAP's number for a buyer's ship-to (SH), payer (PY), bill-to (BP) or carrier (CR), as in EDPAR.",
  key: ['soldTo', 'partnerFunction', 'externalId'],
  row: ediPartnerSchema,
  aliases: { soldTo: 'KUNNR', partnerFunction: 'PARVW', externalId: 'EXPNR', customer: 'INPNR' },
  labels: {
    soldTo: CUSTOMER,
    partnerFunction: ['Funct', 'Partn.Funct.', 'Ext. function', 'Partnerrolle'],
    externalId: ['External partner', 'External partner number', 'Ext. no.', 'Externer Partner'],
    customer: ['Internal partner', 'Internal partner number', 'Int. no.', 'Interner Partner'],
  },
  translate: withOurPartnerFunctions,
});

export const customerMaterials: ConfigTable<CustomerMaterial> = defineTable({
  name: 'customer-materials',
  description: "Our material for a buyer's own product number (SAP's KNMT).",
  key: ['soldTo', 'customerMaterial'],
  row: customerMaterialSchema,
  aliases: { soldTo: 'KUNNR', customerMaterial: 'KDMAT', material: 'MATNR' },
  labels: { soldTo: CUSTOMER, customerMaterial: ['Cust. material', 'Customer Material Number', 'Kundenmaterial'] },
});

export const ediPaymentTerms: ConfigTable<EdiPaymentTerms> = defineTable({
  name: 'edi-payment-terms',
  description: "The payment terms that a buyer may ask for in an order, and SAP's key for them.",
  key: ['soldTo', 'description'],
  row: ediPaymentTermsSchema,
});

export const orderTexts: ConfigTable<OrderText> = defineTable({
  name: 'order-texts',
  description: "SAP's text id for each type of special instruction; * stands for all other types.",
  key: ['level', 'instructionType'],
  row: orderTextSchema,
});

export const orderExtensionFields: ConfigTable<OrderExtensionField> = defineTable({
  name: 'order-extension-fields',
  description: "Fields of an order's header that also go to this site's own Z or YY1 fields in SAP.",
  key: ['field'],
  row: orderExtensionFieldSchema,
});

export const orderTypes: ConfigTable<OrderType> = defineTable({
  name: 'order-types',
  description: "What to do with a purchase order type, and SAP's order type for it; * stands for all other sold-tos.",
  key: ['soldTo', 'code'],
  row: orderTypeSchema,
});
