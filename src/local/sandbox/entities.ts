import { documentNumber, type WritableShape } from '../../rules/index.ts';
import { json, type LocalResponse } from '../server.ts';
import { type Data, GatewayError } from './gateway.ts';

// What the sandbox's writable services share: taking an entity in, and finding it again.

const FORMS: Record<string, RegExp> = { decimal: /^\d{1,12}(\.\d{1,3})?$/, date: /^\/Date\(-?\d+\)\/$/ };
const CONDITION = /(\w+) eq '((?:[^']|'')*)'(?: and |$)/gy;
const NUMBERS = ['SoldToParty', 'ShipToParty', 'PayerParty', 'BillToParty', 'Customer', 'Supplier', 'Material'];
const PAGE_SIZE = 100;

export function filtered<Entity extends Data>(all: readonly Entity[], url: URL, shape: WritableShape): Entity[] {
  const filter = url.searchParams.get('$filter') ?? '';
  if (filter.replace(CONDITION, '')) throw new GatewayError(400, '/IWCOR/CX_OD_EXPR_SYNTAX_ERROR', 'Invalid filter');
  const conditions = [...filter.matchAll(CONDITION)].map(([, name = '', value = '']) => [
    name,
    value.replaceAll("''", "'"),
  ]);
  const wanted = Object.entries(stored(Object.fromEntries(conditions), shape));
  return all.filter((entity) => wanted.every(([name, value]) => entity[name] === value));
}

/** Like a system behind a proxy, it links to the next page under a host name of its own. */
export function pageOf<Entity>(url: URL, found: readonly Entity[], show: (entity: Entity) => Data): LocalResponse {
  const from = Number(url.searchParams.get('$skiptoken'));
  const next = new URL(url.pathname + url.search, 'https://s4.invalid');
  next.searchParams.set('$skiptoken', String(from + PAGE_SIZE));
  const results = found.slice(from, from + PAGE_SIZE).map(show);
  return json({ d: { results, ...(found.length > from + PAGE_SIZE && { __next: next.href }) } });
}

/** What SAP would keep, with collections as arrays. It refuses an unknown name, a wrong type and an overlong text. */
export function stored(entity: Data, { fields, lengths, navigations }: WritableShape): Data {
  const kept = (name: string, value: unknown): unknown => {
    const to = Object.hasOwn(navigations, name) ? navigations[name]?.to : undefined;
    if (to) return [Object(value).results ?? value].flat().map((child) => stored(Object(child), to));
    if (!Object.hasOwn(fields, name))
      throw new GatewayError(400, '/IWCOR/CX_DS_EP_PROPERTY_ERROR', `Property '${name}' is invalid`);
    if (fields[name] === 'flag' && typeof value === 'boolean') return value;
    if (typeof value !== 'string' || fields[name] === 'flag' || FORMS[fields[name] ?? '']?.test(value) === false) {
      throw new GatewayError(400, 'CX_SXML_PARSE_ERROR', `Failed to read property '${name}'`);
    }
    if (value.length > (lengths[name] ?? value.length)) {
      throw new GatewayError(
        400,
        '/IWCOR/CX_DS_EDM_FACET_ERROR',
        `Value '${value}' violates facet information 'maxlength=${lengths[name]}'`,
      );
    }
    return NUMBERS.includes(name) ? documentNumber(value) : value;
  };
  return Object.fromEntries(Object.entries(entity).map(([name, value]) => [name, kept(name, value)]));
}
