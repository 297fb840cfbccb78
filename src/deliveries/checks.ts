import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import { type DeliveryApi, deliveryService } from '../rules/index.ts';
import { differences, entitySetsOf } from '../sap/metadata.ts';
import { unreadable } from '../sap/odata-v2-answers.ts';
import { addressNavigationIn, OTHER_NAVIGATION } from './sap-deliveries.ts';
import type { DeliveryServices } from './services.ts';
import { deliveryEvents, warehouses } from './tables.ts';
import { endpointOf } from './warehouse-endpoint.ts';

export function deliveryChecks(services: DeliveryServices): Check[] {
  const { config, settings } = services;
  return [
    ...(['outbound', 'returns'] as const).map((api) => ({
      name: `SAP ${api} deliveries`,
      run: () => checkService(services, api),
    })),
    {
      name: 'warehouses',
      async run() {
        const reader = await config.reader();
        const rows = await reader.rows(warehouses);
        for (const { id } of rows) await endpointOf(id, reader, settings);
        return passed(`${rows.length} have a usable URL, and the secret that they name. None was called.`);
      },
    },
  ];
}

/** Signs in, and compares every name that we read with the service's live metadata. */
async function checkService(services: DeliveryServices, api: DeliveryApi): ReturnType<Check['run']> {
  const { config, settings } = services;
  if (!settings.S4_URL && (await (await config.reader()).rows(deliveryEvents)).length === 0) {
    return { status: 'warning', detail: 'S4_URL is not set. Nothing needs it while delivery-events is empty.' };
  }
  const { name, entitySet } = deliveryService(api, []);
  const model = await entitySetsOf(await services.s4.metadata(name));
  const navigation = addressNavigationIn(model, settings.S4_ADDRESS_NAVIGATION);
  const saps = model.get(entitySet);
  if (!saps) throw unreadable(`the metadata of ${name} has no ${entitySet}`);
  const lacking = differences(deliveryService(api, [navigation]).shape, saps);
  if (lacking.length === 0 && navigation !== settings.S4_ADDRESS_NAVIGATION)
    return {
      status: 'warning',
      detail: `${OTHER_NAVIGATION} Set S4_ADDRESS_NAVIGATION=to_Address to end this warning.`,
    };
  if (lacking.length === 0) return passed(`Signed in; ${name} has every field that is read.`);
  return lacking.some((path) => /(^|\/)to_\w+$/.test(path))
    ? {
        status: 'failed',
        detail: `${name} lacks ${someOf(lacking)}. Check the service's version and S4_ADDRESS_NAVIGATION.`,
      }
    : {
        status: 'warning',
        detail: `${name} lacks ${someOf(lacking)}, or has another type there. Warehouses get null for what it lacks.`,
      };
}
