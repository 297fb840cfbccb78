import { jsonOrUndefined } from '../platform/http/json.ts';
import type { PeerAnswer } from '../platform/peers/call.ts';
import { oauthCredentials } from '../platform/peers/credentials.ts';
import { Failure } from '../platform/peers/failure.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { Batch, BatchKey } from '../rules/index.ts';
import { type V4Model, v4ModelOf } from '../sap/metadata.ts';
import { ODataV4 } from '../sap/odata-v4.ts';

/** Batch Release Hub's name as a peer. */
export const BRH: string = 'brh';
const STAGING = 'BatchesStage';

export interface Located {
  state: 'staged' | 'active';
  record: Record<string, unknown>;
}

/** The hub may write a time with other digits than we did. */
export function keyOfRecord({ ID, material_ID, plant_ID, sourceModifiedAt }: Record<string, unknown>): BatchKey {
  const time = new Date(String(sourceModifiedAt)).toJSON() ?? '';
  return { ID: String(ID), material_ID: String(material_ID), plant_ID: String(plant_ID), sourceModifiedAt: time };
}

/** Batch Release Hub's batches service. One instance holds the one token. */
export function connectHub(settings: Settings): ODataV4 {
  const { BRH_URL: url, BRH_SERVICE_KEY: key, PEER_TIMEOUT_SECONDS: timeoutSeconds } = settings;
  if (!url || !key) throw new Failure('BRH_NOT_CONFIGURED', 'Set BRH_URL and BRH_SERVICE_KEY, then replay.');
  return new ODataV4(
    { code: 'BRH', name: 'Batch Release Hub', timeoutSeconds },
    url,
    oauthCredentials(key, timeoutSeconds),
  );
}

/** The service as one tenant has it: with the names and lengths of its `$metadata` where it gives that, else our settings'. */
export class Tenant {
  private constructor(
    readonly hub: ODataV4,
    private readonly settings: Settings,
    readonly model: V4Model | undefined,
  ) {}

  static async of(hub: ODataV4, settings: Settings): Promise<Tenant> {
    const answer = await hub.metadata();
    if (!answer.ok && ![403, 404, 405, 501].includes(answer.status)) throw hub.failureOf(answer);
    const model = answer.ok ? await v4ModelOf(answer.text) : undefined;
    // Looking in a set that does not exist would answer 404 for every batch, and each would be sent again.
    const absent = model && [STAGING, settings.BRH_ACTIVE_SET].find((set) => !model.sets.has(set));
    if (!absent) return new Tenant(hub, settings, model);
    const message = `Batch Release Hub has no set ${absent}, only ${[...model.sets.keys()].join(', ')}. Correct BRH_URL or BRH_ACTIVE_SET, then replay.`;
    throw new Failure('BRH_MODEL_DIFFERS', message);
  }

  /** What is known, without asking, to make the tenant refuse the batch. */
  objectionTo(batch: Batch): { column: string; message: string } | undefined {
    for (const [column, value] of Object.entries(batch)) {
      const longest = this.propertyFor(column)?.maxLength;
      if (longest && typeof value === 'string' && value.length > longest) {
        return { column, message: `Batch Release Hub takes at most ${longest} characters. Shorten it` };
      }
    }
    return undefined;
  }

  propertyFor(field: string): { name: string; maxLength?: number | undefined } | undefined {
    return this.model?.sets.get(STAGING)?.get(this.nameOf(field).toLowerCase());
  }

  /** One answer for each batch, or fewer. */
  create(batches: readonly Batch[], autoActivate: boolean): Promise<PeerAnswer[]> {
    const headers: Record<string, string> = autoActivate ? { 'x-sapbrh-autoactivate': 'true' } : {};
    const bodies = batches.map((batch) =>
      Object.fromEntries(
        Object.entries(batch).map(([field, value]) => [this.propertyFor(field)?.name ?? this.nameOf(field), value]),
      ),
    );
    if (this.settings.BRH_BATCH_SIZE) return this.hub.postMany(STAGING, bodies, headers);
    return Promise.all(bodies.map((body) => this.hub.post(STAGING, body, headers)));
  }

  async find(key: BatchKey): Promise<Record<string, unknown> | undefined> {
    return (await this.locate(key))?.record;
  }

  /** Staging first: a record moves only from there to the active data, so one that is being activated is not missed. */
  async locate({ ID, material_ID, plant_ID, sourceModifiedAt }: BatchKey): Promise<Located | undefined> {
    for (const [state, set] of this.sets) {
      const answer = await this.hub.read(set, {
        ID,
        material_ID,
        plant_ID,
        sourceModifiedAt: new Date(sourceModifiedAt),
      });
      if (answer.status === 404 || answer.status === 204) continue;
      const record = answer.ok && jsonOrUndefined(answer.text);
      if (!record) throw this.hub.failureOf(answer);
      return { state, record: this.withOurNames(Object(record)) };
    }
    return undefined;
  }

  /** Every version of a batch. It is several times slower than reading by key. */
  async search(batch: Omit<BatchKey, 'sourceModifiedAt'>): Promise<Located[]> {
    const found: Located[] = [];
    for (const [state, set] of this.sets) {
      const { items } = await this.hub.list(set, batch, { $orderby: 'sourceModifiedAt desc' });
      found.push(...items.map((record) => ({ state, record: this.withOurNames(record) })));
    }
    return found;
  }

  /** A page of the keys in staging, and how many there are in all. */
  async staged(skip: number): Promise<{ keys: BatchKey[]; count: number }> {
    const key = 'ID,material_ID,plant_ID,sourceModifiedAt';
    const { items, count } = await this.hub.list(
      STAGING,
      {},
      { $select: key, $orderby: key, $count: 'true', $top: '1000', $skip: String(skip) },
    );
    return { keys: items.map(keyOfRecord), count: count ?? skip + items.length };
  }

  private get sets(): [Located['state'], string][] {
    return [
      ['staged', STAGING],
      ['active', this.settings.BRH_ACTIVE_SET],
    ];
  }

  private withOurNames(stored: Record<string, unknown>): Record<string, unknown> {
    const renamed = ['unitOfMeasure_ID', 'status_ID'].filter((field) => this.nameOf(field) in stored);
    return { ...stored, ...Object.fromEntries(renamed.map((field) => [field, stored[this.nameOf(field)]])) };
  }

  async activateAll(): Promise<void> {
    const answer = await this.hub.post(this.settings.BRH_ACTIVATE_ACTION, {});
    if (!answer.ok) throw this.hub.failureOf(answer);
  }

  private nameOf(field: string): string {
    const { BRH_UNIT_FIELD, BRH_STATUS_FIELD } = this.settings;
    return field === 'unitOfMeasure_ID' ? BRH_UNIT_FIELD : field === 'status_ID' ? BRH_STATUS_FIELD : field;
  }
}
