import { documentNumber, SCHEDULE_LINE_SET } from '../../rules/index.ts';
import { stored } from './entities.ts';
import { type Data, GatewayError, segmentNotFound } from './gateway.ts';
import { type Release, salesOrderShape, shapeUnder } from './sales-order-model.ts';

/** Those that the sandbox's partner procedure has. Like SAP, it drops any other without a word. */
const PARTNER_FUNCTIONS = ['SH', 'PY', 'BP', 'CR', 'U3'];
const REJECTION_REASONS = ['', '01', '02', '03', '04', '70'];
const ITEM = /^A_SalesOrderItem\(SalesOrder='\d+',SalesOrderItem='(\d+)'\)$/;
const SCHEDULE_LINE = /^A_SalesOrderScheduleLine\(SalesOrder='\d+',SalesOrderItem='(\d+)',ScheduleLine='(\d+)'\)$/;

const refused = (message: string): GatewayError => new GatewayError(400, 'V1/382', message);

export function rowsOf(data: Data, navigation: string): Data[] {
  return [data[navigation] ?? []].flat().map(Object);
}

export function withKnownPartners(data: Data): Data {
  const known = rowsOf(data, 'to_Partner').filter((each) => PARTNER_FUNCTIONS.includes(String(each.PartnerFunction)));
  return data.to_Partner ? { ...data, to_Partner: known } : data;
}

export function errorsOfItem({ Material, RequestedQuantity, SalesOrderItem }: Data, order: Data): string[] {
  if (!Material || !RequestedQuantity) return [`Item ${SalesOrderItem} is incomplete`];
  return String(Material).startsWith('UNKNOWN')
    ? [`Material ${Material} is not defined for sales org. ${order.SalesOrganization}`]
    : [];
}

export function itemOf(order: Data, number: string): Data {
  const item = rowsOf(order, 'to_Item').find(({ SalesOrderItem }) => SalesOrderItem === documentNumber(number));
  if (!item) throw segmentNotFound('A_SalesOrderItemType');
  return item;
}

/** Carries out one request on a sales order, and answers its status. */
export function changeSalesOrder(order: Data, release: Release, method: string, path: string, body: Data): number {
  const itemShape = shapeUnder(salesOrderShape(release), 'to_Item');
  if (method === 'POST' && path.endsWith(')/to_Item')) {
    const item = withKnownPartners(stored(body, itemShape));
    const isTaken = rowsOf(order, 'to_Item').some(({ SalesOrderItem }) => SalesOrderItem === item.SalesOrderItem);
    const [error] = [...errorsOfItem(item, order), ...(isTaken ? [`Item ${item.SalesOrderItem} already exists`] : [])];
    if (error) throw refused(error);
    order.to_Item = [...rowsOf(order, 'to_Item'), item];
    return 201;
  }
  const [, number, line] = ITEM.exec(path) ?? SCHEDULE_LINE.exec(path) ?? [];
  if (!number) throw segmentNotFound(path);
  if (method !== 'PATCH' || (path.startsWith(SCHEDULE_LINE_SET) && release === '2020'))
    throw new GatewayError(405, '/IWCOR/CX_OD_METHD_NOT_ALLOWED', 'This entity set does not take that method');
  const item = itemOf(order, number);
  if (item.DeliveryStatus === 'C') throw refused(`Item ${number} has been delivered`);
  const schedule = line ? rowsOf(item, 'to_ScheduleLine')[Number(line) - 1] : rowsOf(item, 'to_ScheduleLine')[0];
  if (line) {
    if (!schedule) throw segmentNotFound('A_SalesOrderScheduleLineType');
    Object.assign(schedule, stored(body, shapeUnder(itemShape, 'to_ScheduleLine')));
    return 204;
  }
  const changes = stored(body, { ...itemShape, navigations: {} });
  if (!REJECTION_REASONS.includes(String(changes.SalesDocumentRjcnReason ?? '')))
    throw refused(`Reason for rejection ${changes.SalesDocumentRjcnReason} is not defined`);
  Object.assign(item, changes);
  if (schedule && changes.RequestedQuantity) schedule.ScheduleLineOrderQuantity = changes.RequestedQuantity;
  return 204;
}
