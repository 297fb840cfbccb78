import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { XMLParser } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { validateXML } from 'xmllint-wasm';
import { salesOrderShape } from '../../src/local/sandbox/sales-order-model.ts';
import {
  CUSTOMER_MATERIAL_SERVICE,
  EDM_TYPES,
  fitted,
  SALES_ORDER_SERVICE,
  SCHEDULE_LINE_SET,
} from '../../src/rules/index.ts';
import { differences, entitySetsOf } from '../../src/sap/metadata.ts';
import { edited, mapped, SAMPLE, withRelease } from '../support/orders.ts';

const read = (path) => readFileSync(join(process.env.REFERENCE_DIR, path), 'utf8');
const schema = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', removeNSPrefix: true }).parse(
  read('sap/API_SALES_ORDER_SRV.edmx'),
).Edmx.DataServices.Schema;
const named = (list, name) => [list].flat().find(({ Name }) => Name === name.replace(/.*\./, ''));
const header = named(
  schema.EntityType,
  named(schema.EntityContainer.EntitySet, SALES_ORDER_SERVICE.entitySet).EntityType,
);
function target(type, navigation) {
  const { Relationship, ToRole } = named(type.NavigationProperty, navigation);
  const end = named(schema.Association, Relationship).End.find(({ Role }) => Role === ToRole);
  return { isMany: end.Multiplicity === '*', type: named(schema.EntityType, end.Type) };
}

/** What SAP's metadata has against a payload. */
function objections(entity, type) {
  return Object.entries(entity).flatMap(([name, value]) => {
    if (value.results) return value.results.flatMap((child) => objections(child, target(type, name).type));
    const property = named(type.Property, name);
    const form = {
      'Edm.String': new RegExp(`^.{1,${property?.MaxLength ?? ''}}$`, 's'),
      'Edm.DateTime': /^\/Date\(\d+\)\/$/,
      'Edm.Decimal': new RegExp(`^\\d{1,${property?.Precision - property?.Scale}}(\\.\\d{1,${property?.Scale}})?$`),
    }[property?.Type];
    return typeof value === 'string' && form?.test(value) && property.creatable !== 'false' ? [] : name;
  });
}

describe("against SAP's metadata", () => {
  test('every field that can be sent has its name, type and length, and is creatable', () => {
    const compare = ({ fields, lengths, navigations }, type) => {
      for (const [name, kind] of Object.entries(fields)) {
        const { Type, MaxLength, creatable = 'true' } = named(type.Property, name);
        expect([name, EDM_TYPES[kind], lengths[name], 'true']).toEqual([
          name,
          Type,
          MaxLength && Number(MaxLength),
          creatable,
        ]);
      }
      for (const [name, { to, isMany }] of Object.entries(navigations)) {
        expect(target(type, name).isMany).toBe(isMany);
        compare(to, target(type, name).type);
      }
    };
    compare(SALES_ORDER_SERVICE.shape, header);
  });

  test("the sample's payload passes, and a wrong one does not", async () => {
    const { salesOrder } = await mapped(SAMPLE, { 'order-extension-fields': [] });
    expect(objections(salesOrder, header)).toEqual([]);
    const wrong = {
      Plant: '1',
      SoldToParty: '12345678901',
      ExternalDocumentID: '1',
      RequestedDeliveryDate: '2027-01-01',
    };
    expect(objections(wrong, header)).toEqual(Object.keys(wrong));
  });
});

describe('against the Chem eStandards schema', () => {
  const errorsOf = async (xml) => (await validateXML({ xml, schema: read('cidx/OrderCreate-7.1-subset.xsd') })).errors;

  test.each(readdirSync('samples/orders').filter((file) => file !== 'change.xml'))('%s is valid', async (file) =>
    expect(await errorsOf(readFileSync(join('samples/orders', file), 'utf8'))).toEqual([]),
  );
  test('so is one with a release number, and one with a wrong agency is not', async () => {
    expect(await errorsOf(withRelease(SAMPLE, '2'))).toEqual([]);
    expect(await errorsOf(edited(SAMPLE, ['SCAC', 'Ours']))).not.toEqual([]);
  });

  test('an order that was written apart from this project is read', async () => {
    const senders = [{ headerDuns: '000000001', bodyDuns: '000000001', soldTo: '100001' }];
    const {
      items,
      findings,
      header: kept,
    } = await mapped(read('cidx/order-create-invented.xml'), { 'edi-senders': senders });
    expect(items.map((item) => [item.RequestedQuantity, item.RequestedQuantityUnit])).toEqual([
      ['18000', 'KG'],
      ['4', 'DR'],
    ]);
    expect(findings.map(({ table }) => table)).toEqual([
      'edi-sales-areas',
      'edi-partners',
      'edi-partners',
      'customer-materials',
    ]);
    expect([kept.releaseNumber, kept.shipWithPurchaseOrders.length, kept.billTo.role]).toEqual(['3', 1, 'BillToParty']);
  });
});

describe.each([
  ['current', 'sap/API_SALES_ORDER_SRV.edmx', [], false],
  ['2020', 'sap/2020/API_SALES_ORDER_SRV.edmx', [/to_Address/, /UnderlyingPurchaseOrderItem/], true],
])('the %s release of SAP', (release, file, lacking, areDatesReadOnly) => {
  test('gets only what it has, and the sandbox is that release', async () => {
    const sets = await entitySetsOf(read(file));
    const saps = sets.get(SALES_ORDER_SERVICE.entitySet);
    const { salesOrder } = await mapped(SAMPLE, { 'order-extension-fields': [] });
    expect(fitted(salesOrder, saps).warnings).toEqual(lacking.map((name) => expect.stringMatching(name)));
    expect(differences(salesOrderShape(release, true), saps)).toEqual(['YY1_ContractNumber_SDH']);
    expect(sets.get(SCHEDULE_LINE_SET).isReadOnly).toBe(areDatesReadOnly);
  });
});

test("SAP's customer materials have the fields that we ask by", async () => {
  const { name, entitySet, shape } = CUSTOMER_MATERIAL_SERVICE;
  expect(differences(shape, (await entitySetsOf(read(`sap/${name}.edmx`))).get(entitySet))).toEqual([]);
});

describe('against the whole of Chem eStandards 5.3', () => {
  const xsd = read('cidx/5.3/OAGi_Chem_eStandards_5.3.xsd');

  test('the sample change is valid, and one that was written apart from this project is read', async () => {
    expect((await validateXML({ xml: readFileSync('samples/orders/change.xml', 'utf8'), schema: xsd })).errors).toEqual(
      [],
    );
    const { items } = await mapped(read('cidx/5.3/invented/order-change.xml'));
    expect(items.map((item) => item.UnderlyingPurchaseOrderItem)).toEqual(['10', '30']);
  });

  test.each([
    ['OrderCreateProperties', '</BuyerSequenceNumber>', ['MarketPlaceInformation']],
    ['OrderCreateProductLineItem', '</ProductQuantity>', []],
  ])('each element of %s is read, gets a warning, or is harmless', async (type, place, harmless) => {
    const [definition] = new RegExp(`complexType name="${type}Type".*?</\\w+:complexType>`, 's').exec(xsd);
    const others = [...definition.matchAll(/ref="(\w+)"/g)]
      .map(([, name]) => name)
      .filter((name) => !SAMPLE.includes(`<${name}`));
    const plain = await mapped(SAMPLE);
    const silent = [];
    for (const name of others) {
      const { salesOrder, warnings, header } = await mapped(edited(SAMPLE, [place, `$&<${name}>1</${name}>`])).catch(
        () => ({}),
      );
      if (isDeepStrictEqual([salesOrder, warnings, header], [plain.salesOrder, [], plain.header])) silent.push(name);
    }
    expect([others.length > 5, silent]).toEqual([true, harmless]);
  });
});
