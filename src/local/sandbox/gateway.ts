import type { EntityShape, FieldType } from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';

// SAP Gateway's OData V2, as far as the sandbox's services need it.

export type Data = Record<string, unknown>;

export class GatewayError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    private readonly details: readonly string[] = [],
  ) {
    super(message);
  }

  response(): LocalResponse {
    const { code, message, status } = this;
    const errordetails = this.details.map((detail) => ({ code, message: detail, severity: 'error' }));
    return json({ error: { code, message: { lang: 'en', value: message }, innererror: { errordetails } } }, status);
  }
}

export function segmentNotFound(segment: string): GatewayError {
  return new GatewayError(404, '/IWBEP/CM_MGW_RT/020', `Resource not found for segment '${segment}'`);
}

export function assertAcceptsJson({ headers, url }: LocalRequest): void {
  if (headers.accept?.includes('application/json') || url.searchParams.get('$format') === 'json') return;
  throw new GatewayError(406, '/IWCOR/CX_OD_NOT_ACCEPTABLE', 'SAP would answer in Atom XML; the sandbox does not');
}

export function navigationOf(type: EntityShape, name: string): EntityShape['navigations'][string] {
  const navigation = Object.hasOwn(type.navigations, name) ? type.navigations[name] : undefined;
  if (!navigation) throw segmentNotFound(name);
  return navigation;
}

export interface Options {
  expand: string[][];
  select: string[][] | undefined;
}

/** Refuses any option, navigation or property that the type does not have. */
export function optionsOf(query: URLSearchParams, type: EntityShape): Options {
  const unknown = [...query.keys()].find((name) => /^\$(?!(expand|select|format|skiptoken)$)/.test(name));
  if (unknown) throw new GatewayError(400, '/IWCOR/CX_OD_BAD_REQUEST', `Invalid system query option '${unknown}'`);
  const paths = (name: string): string[][] | undefined =>
    query
      .get(name)
      ?.split(',')
      .map((path) => path.split('/'));
  const options = { expand: paths('$expand') ?? [], select: paths('$select') };
  const walk = (path: string[]): EntityShape => path.reduce((at, name) => navigationOf(at, name).to, type);
  for (const path of options.expand) walk(path);
  for (const path of options.select ?? []) {
    const last = path.at(-1) ?? '';
    if (last !== '*' && !Object.hasOwn(walk(path.slice(0, -1)).fields, last)) walk(path);
  }
  return options;
}

/** Refuses data that names what the type does not have. */
export function assertFits(data: Data, type: EntityShape): void {
  for (const [name, value] of Object.entries(data)) {
    if (Object.hasOwn(type.fields, name)) continue;
    if (!Object.hasOwn(type.navigations, name)) {
      throw new GatewayError(400, '/IWCOR/CX_DS_EP_PROPERTY_ERROR', `Property '${name}' is invalid`);
    }
    for (const child of [value ?? []].flat()) assertFits(Object(child), navigationOf(type, name).to);
  }
}

const INITIAL: Record<FieldType, unknown> = {
  text: '',
  decimal: '0.000',
  date: null,
  time: 'PT00H00M00S',
  flag: false,
};

/** An entity with every property, and the navigations that were asked for. `page` cuts a collection short. */
export function render(
  data: Data,
  type: EntityShape,
  { expand, select }: Options,
  uri: string,
  page: (navigation: string, all: Data[]) => { results: Data[]; __next?: string } = (_, results) => ({ results }),
): Data {
  const isSelected = (name: string): boolean => select?.some(([first]) => first === name || first === '*') ?? true;
  const rendered: Data = { __metadata: { uri, etag: data.etag } };
  for (const [name, kind] of Object.entries(type.fields))
    if (isSelected(name)) rendered[name] = data[name] ?? INITIAL[kind];
  for (const [name, { to, isMany }] of Object.entries(type.navigations)) {
    if (!isSelected(name)) continue;
    const under = (paths: string[][]): string[][] =>
      paths.filter((path) => path[0] === name && path.length > 1).map((path) => path.slice(1));
    const nested = { expand: under(expand), select: select && under(select).length > 0 ? under(select) : undefined };
    const child = (each: Data): Data => render(each, to, nested, `${uri}/${name}`);
    if (!expand.some(([first]) => first === name)) {
      rendered[name] = { __deferred: { uri: `${uri}/${name}` } };
    } else if (isMany) {
      const collection = page(name, [data[name] ?? []].flat().map(Object));
      rendered[name] = { ...collection, results: collection.results.map(child) };
    } else {
      rendered[name] = data[name] ? child(Object(data[name])) : null;
    }
  }
  return rendered;
}
