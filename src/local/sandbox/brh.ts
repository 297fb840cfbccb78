import { randomUUID } from 'node:crypto';
import { unescape as decodeLeniently } from 'node:querystring';
import * as z from 'zod';
import { jsonOrUndefined } from '../../platform/http/json.ts';
import { joinParts, splitParts } from '../../platform/peers/multipart.ts';
import { compositeKey } from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';

const LENGTHS = {
  ID: 10,
  material_ID: 40,
  plant_ID: 10,
  unitOfMeasure_ID: 3,
  status_ID: 10,
  sourceModifiedBy: 255,
  sourceIdentifier: 255,
};
const upTo = (field: keyof typeof LENGTHS): z.ZodString => z.string().min(1).max(LENGTHS[field]);

const recordSchema = z.strictObject({
  ID: upTo('ID'),
  material_ID: upTo('material_ID'),
  plant_ID: upTo('plant_ID'),
  sourceModifiedAt: z.iso.datetime().transform((moment) => new Date(moment).toISOString()),
  quantity: z.number().nullable(),
  unitOfMeasure_ID: upTo('unitOfMeasure_ID').nullable(),
  status_ID: upTo('status_ID').regex(/^[A-Z]$/, 'The status does not exist'),
  sourceModifiedBy: upTo('sourceModifiedBy').nullable(),
  sourceIdentifier: upTo('sourceIdentifier'),
  releaseCountries: z.json().optional(),
  clinicalTrial: z.json().optional(),
  clinicalTrialStudies: z.json().optional(),
});

const BY_KEY =
  /^(\w+)\(ID='((?:[^']|'')*)',material_ID='((?:[^']|'')*)',plant_ID='((?:[^']|'')*)',sourceModifiedAt=([\d:.TZ-]+)\)$/s;
const refusal = (status: number, message: string, target?: string): LocalResponse =>
  json({ error: { code: String(status), message, target } }, status);

const METADATA = `<edmx:Edmx Version="4.0" xmlns:edmx="http://docs.oasis-open.org/odata/ns/edmx"><edmx:DataServices><Schema Namespace="S">
<EntityContainer Name="C"><EntitySet Name="BatchesStage" EntityType="S.Batch"/><EntitySet Name="BatchesActive" EntityType="S.Batch"/><ActionImport Name="activateAll" Action="S.activateAll"/></EntityContainer>
<EntityType Name="Batch">${Object.entries(LENGTHS)
  .map(([name, length]) => `<Property Name="${name}" Type="Edm.String" MaxLength="${length}"/>`)
  .join('')}
<Property Name="sourceModifiedAt" Type="Edm.DateTimeOffset"/><Property Name="quantity" Type="Edm.Decimal"/></EntityType>
</Schema></edmx:DataServices></edmx:Edmx>`;

/**
 * Stands in for Batch Release Hub. It refuses a key that is staged already, and nothing else that it has: so a sender
 * that relied on it to refuse duplicates would be found out by `created`.
 */
export class SandboxBrh {
  /** Every record that it has ever created, in order. */
  readonly created: object[] = [];
  readonly sets: Record<'BatchesStage' | 'BatchesActive', Map<string, object>> = {
    BatchesStage: new Map(),
    BatchesActive: new Map(),
  };

  answer(
    { method, headers, body }: Pick<LocalRequest, 'method' | 'headers' | 'body'>,
    path: string,
    query = new URLSearchParams(),
  ): LocalResponse {
    const call = `${method} ${path}`;
    if (call === 'GET $metadata')
      return { status: 200, headers: { 'Content-Type': 'application/xml' }, body: METADATA };
    if (call === 'POST BatchesStage') return this.create(body.toString(), headers['x-sapbrh-autoactivate'] === 'true');
    if (call === 'POST $batch') return this.answerMany(body.toString(), headers['content-type'] ?? '');
    if (call === 'POST activateAll') {
      for (const [key, record] of this.sets.BatchesStage) this.sets.BatchesActive.set(key, record);
      this.sets.BatchesStage.clear();
      return { status: 204 };
    }
    if (method === 'GET' && (path === 'BatchesStage' || path === 'BatchesActive'))
      return listed([...this.sets[path].values()], query);
    const [, set, ...key] = (method === 'GET' && BY_KEY.exec(path)) || [];
    const record =
      (set === 'BatchesStage' || set === 'BatchesActive') &&
      this.sets[set].get(compositeKey(...key.map((part) => part.replaceAll("''", "'"))));
    return record ? json(record) : refusal(404, 'Not Found');
  }

  private create(body: string, autoActivate: boolean): LocalResponse {
    const { data, error } = recordSchema.safeParse(jsonOrUndefined(body));
    if (!data) return refusal(400, error.issues[0]?.message ?? '', error.issues[0]?.path.join());
    const key = compositeKey(data.ID, data.material_ID, data.plant_ID, data.sourceModifiedAt);
    if (this.sets.BatchesStage.has(key)) return refusal(409, 'Entity already exists');
    const [at, by] = [new Date().toISOString(), 'sandbox'];
    const record = {
      ...data,
      correlationIdentifier: randomUUID(),
      createdAt: at,
      createdBy: by,
      modifiedAt: at,
      modifiedBy: by,
      orderType: null,
    };
    this.sets[autoActivate ? 'BatchesActive' : 'BatchesStage'].set(key, record);
    this.created.push(record);
    return json(record, 201);
  }

  private answerMany(body: string, contentType: string): LocalResponse {
    const answers = splitParts(body, contentType).map(({ line, headers, body: content }) => {
      const [method = '', path = ''] = line.split(' ');
      const { status, body: answer = '' } = this.answer(
        { method, headers, body: Buffer.from(content) },
        decodeLeniently(path),
      );
      return { line: `HTTP/1.1 ${status}`, headers: { 'Content-Type': 'application/json' }, body: String(answer) };
    });
    const boundary = randomUUID();
    return {
      status: 200,
      headers: { 'Content-Type': `multipart/mixed; boundary=${boundary}` },
      body: joinParts(answers, boundary),
    };
  }
}

/** Like the real server, it answers at most 1,000 records at a time. */
function listed(all: readonly object[], query: URLSearchParams): LocalResponse {
  const condition = /(ID|material_ID|plant_ID) eq '((?:[^']|'')*)'(?: and |$)/gy;
  const filter = query.get('$filter') ?? '';
  if (filter.replace(condition, '')) return refusal(400, 'The filter cannot be read');
  const wanted = [...filter.matchAll(condition)];
  const found = all.filter((record) =>
    wanted.every(([, name = '', value = '']) => Object(record)[name] === value.replaceAll("''", "'")),
  );
  const value = found.slice(Number(query.get('$skip'))).slice(0, Math.min(Number(query.get('$top') ?? 1000), 1000));
  return json({ ...(query.get('$count') === 'true' && { '@odata.count': found.length }), value });
}
