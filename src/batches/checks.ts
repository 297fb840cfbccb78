import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import { batchFieldSchema } from '../rules/index.ts';
import { Tenant } from './hub.ts';
import type { BatchServices } from './services.ts';

/** Signs in, and compares every name that we send with the tenant's live metadata. */
export function hubCheck(services: BatchServices): Check {
  return {
    name: 'Batch Release Hub',
    async run() {
      const { settings } = services;
      if (!settings.BRH_URL)
        return { status: 'warning', detail: 'BRH_URL is not set, so uploads would become dead letters.' };
      const tenant = await Tenant.of(services.brh, settings);
      if (!tenant.model)
        return {
          status: 'warning',
          detail: 'A token was had, but no $metadata. Confirm BRH_URL and BRH_ACTIVE_SET yourself.',
        };
      const lacking = batchFieldSchema.options.filter((field) => !tenant.propertyFor(field));
      if (lacking.length > 0)
        return {
          status: 'failed',
          detail: `BatchesStage lacks ${someOf(lacking)}. See BRH_UNIT_FIELD and BRH_STATUS_FIELD.`,
        };
      if (tenant.model.actions.includes(settings.BRH_ACTIVATE_ACTION))
        return passed('Signed in; it has every name that is used.');
      const detail = `It has no action ${settings.BRH_ACTIVATE_ACTION}. Set BRH_ACTIVATE_ACTION to one of: ${someOf(tenant.model.actions)}.`;
      return { status: 'warning', detail };
    },
  };
}
