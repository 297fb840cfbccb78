import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import { CONDITION_SERVICE, conditionShapes } from '../rules/index.ts';
import { differences, entitySetsOf } from '../sap/metadata.ts';
import { unreadable } from '../sap/odata-v2-answers.ts';
import type { SapPriceServices } from './services.ts';
import { priceTargets } from './tables.ts';

/** Compares every name that we use, the consignees' fields included, with the service's live metadata. */
export function conditionRecordCheck(services: SapPriceServices): Check {
  return {
    name: 'SAP condition records',
    async run() {
      const targets = await (await services.config.reader()).rows(priceTargets);
      if (targets.length === 0) return passed('Not needed while price-targets is empty.');
      const sets = await entitySetsOf(await services.s4.metadata(CONDITION_SERVICE));
      const shapes = conditionShapes(targets.flatMap(({ consigneeField }) => consigneeField ?? []));
      const lacking = Object.entries(shapes).flatMap(([entitySet, shape]) => {
        const saps = sets.get(entitySet);
        if (!saps) throw unreadable(`the metadata of ${CONDITION_SERVICE} has no ${entitySet}`);
        return differences(shape, saps);
      });
      if (lacking.length === 0) return passed(`Signed in; ${CONDITION_SERVICE} has every field that is used.`);
      return {
        status: 'failed',
        detail: `${CONDITION_SERVICE} lacks ${someOf(lacking)}, or has another type there. Check consigneeField in price-targets.`,
      };
    },
  };
}
