/** Blobs that a record points at, and that a later save or a crash can leave behind. */
export interface Leftovers<Services> {
  container: string;
  prefix: string;
  isInUse(name: string, services: Services): Promise<boolean>;
}

/** What a part of the app does for its own share of the store, after a restore and after each night's backup. */
export interface Upkeep<Services> {
  /** Makes its indexes agree with its records. */
  reindex?(services: Services): Promise<void>;
  leftovers?: readonly Leftovers<Services>[];
  /** Removes the records that have outlived their setting. It yields after each, so that the caller can stop it. */
  expire?(services: Services): AsyncIterable<unknown>;
}
