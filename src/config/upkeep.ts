import { inChunks } from '../platform/scheduling/chunks.ts';
import type { Upkeep } from '../platform/storage/upkeep.ts';
import type { Config } from './config.ts';
import { addToIndex } from './term-index.ts';

export const configUpkeep: Upkeep<{ config: Config }> = {
  async reindex({ config }) {
    for (const table of config.tables.filter(({ terms }) => terms)) {
      const store = config.stored(table);
      for await (const rows of inChunks(store.survey(), 500))
        await addToIndex(
          store,
          rows.flatMap(({ value }) => value ?? []),
        );
    }
  },
};
