import type { Upkeep } from '../platform/storage/upkeep.ts';
import { daysBefore } from '../platform/time/instants.ts';
import { isPresentRegister } from './group-register.ts';
import type { RecipeServices } from './services.ts';

export const recipesUpkeep: Upkeep<RecipeServices> = {
  reindex: ({ conversions }) => conversions.records.reindex(),
  leftovers: [
    { container: 'recipes', prefix: 'groups/', isInUse: (name, { storage }) => isPresentRegister(storage, name) },
  ],
  async *expire({ conversions, settings: { CONVERSION_DAYS: days }, clock }) {
    if (!days) return;
    const cutOff = daysBefore(clock.now(), days);
    for await (const { value } of conversions.records.all())
      if (value.startedAt < cutOff) yield conversions.remove(value);
  },
};
