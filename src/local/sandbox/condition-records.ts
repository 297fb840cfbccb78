import { randomUUID } from 'node:crypto';
import { jsonOrUndefined } from '../../platform/http/json.ts';
import { CONDITION_SERVICE, conditionShapes, RECORD_SET, VALIDITY_SET, type WritableShape } from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';
import { edmxOf } from './edmx.ts';
import { filtered, pageOf, stored } from './entities.ts';
import { assertAcceptsJson, type Data, GatewayError, optionsOf, render, segmentNotFound } from './gateway.ts';
import type { SandboxSessions } from './sessions.ts';

/** SAP's further partner fields, and one of this site's own. */
const PARTNERS = [
  'SoldToParty',
  'ShipToParty',
  'PayerParty',
  'BillToParty',
  'CustomerHierarchy',
  'YY1_FinalConsignee_PCH',
];
const KEY = ['ConditionType', 'SalesOrganization', 'DistributionChannel', 'Customer', 'Material'];
const SHAPES = conditionShapes(PARTNERS);
const [RECORD, VALIDITY] = [SHAPES[RECORD_SET], SHAPES[VALIDITY_SET]] as [WritableShape, WritableShape];
/** As SAP's table TCURX has them. Any other currency has two. */
const DECIMALS: Record<string, number> = {
  JPY: 0,
  KRW: 0,
  CLP: 0,
  VND: 0,
  ISK: 0,
  BHD: 3,
  KWD: 3,
  OMR: 3,
  TND: 3,
  JOD: 3,
};
const VALIDITY_KEY = /^\(ConditionRecord='(\d+)',ConditionValidityEndDate=datetime'([\d-]+)T00:00(?::00)?'\)$/;

interface ConditionRecord extends Data {
  to_SlsPrcgCndnRecdValidity: Data[];
  to_SlsPrcgCndnRecordScale: Data[];
}

const refused = (message: string): GatewayError => new GatewayError(400, 'PRCG_CNDNRECORD_API/001', message);
const timeOf = (date: unknown): number => Number(String(date).slice(6, -2));
const newEtag = (): string => `W/"'${randomUUID()}'"`;

/** Stands in for S/4HANA's condition record service. Where SAP might cut an overlapping record back, it refuses. */
export class SandboxConditionRecords {
  readonly records: ConditionRecord[] = [];

  constructor(private readonly sessions: SandboxSessions) {}

  answer(request: LocalRequest, resource: string): LocalResponse {
    const { method, url } = request;
    if (resource === '$metadata')
      return { status: 200, headers: { 'Content-Type': 'application/xml' }, body: edmxOf(SHAPES) };
    assertAcceptsJson(request);
    if (method === 'GET' && resource === '') return this.sessions.serviceDocument(request, Object.keys(SHAPES));
    if (method === 'GET') return this.read(url, resource);
    const refusal = this.sessions.refusalOf(request);
    if (refusal) return refusal;
    const body = Object(jsonOrUndefined(request.body.toString()));
    if (method === 'POST' && resource === RECORD_SET) return json({ d: this.show(this.create(body), url) }, 201);
    if (method !== 'PATCH')
      throw new GatewayError(405, '/IWCOR/CX_OD_METHD_NOT_ALLOWED', 'This entity set does not take that method');

    const [record, row] = this.at(resource);
    if (!request.headers['if-match'])
      throw new GatewayError(428, '/IWBEP/CM_MGW_RT/186', 'The request is required to be conditional');
    if (request.headers['if-match'] !== row.etag)
      throw new GatewayError(412, '/IWBEP/CM_MGW_RT/185', 'Precondition failed');
    this.change(record, row, body);
    return { status: 204 };
  }

  /** Also for a record that someone types in. */
  create(body: Data): ConditionRecord {
    const ConditionRecord = String(this.records.length + 1).padStart(10, '0');
    const given = stored(body, RECORD);
    const rowsOf = (navigation: string): Data[] =>
      [given[navigation] ?? []].flat().map((row) => ({ ...row, ConditionRecord, etag: newEtag() }));
    const record = {
      ...{ ConditionIsDeleted: false, ...given, ConditionRecord, etag: newEtag() },
      to_SlsPrcgCndnRecdValidity: rowsOf('to_SlsPrcgCndnRecdValidity').map((row) => ({
        ConditionType: given.ConditionType,
        ...row,
      })),
      to_SlsPrcgCndnRecordScale: rowsOf('to_SlsPrcgCndnRecordScale'),
    };
    this.assertSound(record);
    this.records.push(record);
    return record;
  }

  /** What a person does in VK12, which needs no ETag. */
  changeByHand(number: string, changes: Data): void {
    this.change(...this.at(`${RECORD_SET}('${number}')`), changes);
  }

  private change(record: ConditionRecord, row: Data, body: Data): void {
    const changes = stored(body, { ...(row === record ? RECORD : VALIDITY), navigations: {} });
    if ('ConditionRateValue' in changes && !changes.ConditionRateValueUnit)
      throw refused('Enter the currency with the rate');
    const before = { ...row };
    try {
      Object.assign(row, changes);
      this.assertSound(record);
      row.etag = newEtag();
    } catch (error) {
      Object.assign(row, before);
      throw error;
    }
  }

  private read(url: URL, resource: string): LocalResponse {
    if (resource.startsWith(`${RECORD_SET}(`)) return json({ d: this.show(this.at(resource)[0], url) });
    if (resource !== VALIDITY_SET) throw segmentNotFound(resource);
    const query = new URLSearchParams([...url.searchParams].filter(([name]) => name !== '$filter'));
    const options = optionsOf(query, VALIDITY);
    const rows = filtered(
      this.records.flatMap((record) => record.to_SlsPrcgCndnRecdValidity),
      url,
      VALIDITY,
    );
    return pageOf(url, rows, (row) => {
      const to_SlsPrcgConditionRecord = padded(this.at(`${RECORD_SET}('${row.ConditionRecord}')`)[0]);
      return render(
        { ...row, to_SlsPrcgConditionRecord },
        VALIDITY,
        options,
        `https://s4.invalid/${CONDITION_SERVICE}/${VALIDITY_SET}`,
      );
    });
  }

  private show(record: ConditionRecord, url: URL): Data {
    return render(
      padded(record),
      RECORD,
      optionsOf(url.searchParams, RECORD),
      `https://s4.invalid/${CONDITION_SERVICE}/${RECORD_SET}`,
    );
  }

  /** The record, and the row of it that the path names. */
  private at(resource: string): [ConditionRecord, Data] {
    const [, validityOf, end] = resource.startsWith(VALIDITY_SET)
      ? (VALIDITY_KEY.exec(resource.slice(VALIDITY_SET.length)) ?? [])
      : [];
    const number = validityOf ?? new RegExp(`^${RECORD_SET}\\('(\\d+)'\\)$`).exec(resource)?.[1];
    const record = this.records[Number(number) - 1];
    const row = end
      ? record?.to_SlsPrcgCndnRecdValidity.find((each) => timeOf(each.ConditionValidityEndDate) === Date.parse(end))
      : record;
    if (!record || !row || record.ConditionRecord !== number) throw segmentNotFound(resource);
    return [record, row];
  }

  private assertSound(record: ConditionRecord): void {
    assertRates(record);
    const { to_SlsPrcgCndnRecdValidity: periods } = record;
    if (periods.length === 0) throw refused('Enter a validity period');
    for (const period of periods) {
      const lacking = [...KEY, 'ConditionValidityStartDate', 'ConditionValidityEndDate'].find((name) => !period[name]);
      if (lacking) throw refused(`Enter a value for ${lacking}`);
      if (String(period.Material).startsWith('UNKNOWN')) throw refused(`Material ${period.Material} does not exist`);
      const [from, until] = [timeOf(period.ConditionValidityStartDate), timeOf(period.ConditionValidityEndDate)];
      if (from > until) throw refused('The validity period ends before it starts');
      const isInTheWay = (other: Data): boolean =>
        [...KEY, ...PARTNERS].every((name) => other[name] === period[name]) &&
        timeOf(other.ConditionValidityStartDate) <= until &&
        from <= timeOf(other.ConditionValidityEndDate);
      const rival = this.records.find(
        (other) =>
          other !== record &&
          !other.ConditionIsDeleted &&
          other.ConditionTable === record.ConditionTable &&
          other.to_SlsPrcgCndnRecdValidity.some(isInTheWay),
      );
      if (rival && !record.ConditionIsDeleted)
        throw refused(`The validity period overlaps that of record ${rival.ConditionRecord}`);
    }
  }
}

function assertRates(record: ConditionRecord): void {
  const { to_SlsPrcgCndnRecordScale: scales } = record;
  const lacking = [
    'ConditionTable',
    'ConditionType',
    'ConditionRateValue',
    'ConditionRateValueUnit',
    'ConditionQuantityUnit',
  ].find((name) => !record[name]);
  if (lacking) throw refused(`Enter a value for ${lacking}`);
  if (!/^[1-9]\d{0,4}$/.test(String(record.ConditionQuantity)))
    throw refused('The pricing unit is a whole number of up to five digits');
  const decimals = DECIMALS[String(record.ConditionRateValueUnit)] ?? 2;
  for (const { ConditionRateValue: rate } of [record, ...scales]) {
    if (!new RegExp(`^\\d{1,9}(\\.\\d{0,${decimals}}0*)?$`).test(String(rate)))
      throw refused(`${record.ConditionRateValueUnit} has ${decimals} decimal places: ${rate}`);
  }
  if (scales.length === 0) return;
  if (record.PricingScaleBasis !== 'C' || !record.PricingScaleType)
    throw refused('Enter a scale basis and a scale type');
  if (Number(scales[0]?.ConditionRateValue) !== Number(record.ConditionRateValue))
    throw refused('The rate must be that of the first scale');
  if (
    scales.some(
      (scale, at) => at > 0 && Number(scale.ConditionScaleQuantity) <= Number(scales[at - 1]?.ConditionScaleQuantity),
    )
  )
    throw refused('Scale quantities must ascend');
}

/** SAP answers with trailing zeros, whatever it was sent. */
function padded(record: ConditionRecord): Data {
  const pad = (row: Data): Data => ({ ...row, ConditionRateValue: Number(row.ConditionRateValue).toFixed(3) });
  return { ...pad(record), to_SlsPrcgCndnRecordScale: record.to_SlsPrcgCndnRecordScale.map(pad) };
}
