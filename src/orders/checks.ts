import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import { isEssential, SALES_ORDER_SERVICE } from '../rules/index.ts';
import { differences, entitySetsOf } from '../sap/metadata.ts';
import { unreadable } from '../sap/odata-v2-answers.ts';
import type { OrderServices } from './services.ts';
import { ediSenders, orderExtensionFields } from './tables.ts';

/** Compares every name that we send, the site's own fields included, with the service's live metadata. */
export function salesOrderCheck(services: OrderServices): Check {
  const { name, entitySet, shape } = SALES_ORDER_SERVICE;
  return {
    name: 'SAP sales orders',
    async run() {
      const config = await services.config.reader();
      if ((await config.rows(ediSenders)).length === 0) return passed('Not needed while edi-senders is empty.');
      const saps = (await entitySetsOf(await services.s4.metadata(name))).get(entitySet);
      if (!saps) throw unreadable(`the metadata of ${name} has no ${entitySet}`);
      const extensions = (await config.rows(orderExtensionFields)).map(({ sapProperty }) => [sapProperty, 'text']);
      const lacking = differences({ ...shape, fields: { ...shape.fields, ...Object.fromEntries(extensions) } }, saps);
      if (lacking.length === 0) return passed(`Signed in; ${name} has every field that is sent.`);
      const isOwn = (path: string): boolean => extensions.some(([property]) => property === path);
      if (!lacking.some((path) => isOwn(path) || isEssential(path.replace(/.*\//, ''))))
        return {
          status: 'warning',
          detail: `${name} lacks ${someOf(lacking)}. Orders are sent without, and have a warning.`,
        };
      return {
        status: 'failed',
        detail: `${name} lacks ${someOf(lacking)}, or has another type there. Correct order-extension-fields, or check the service's version.`,
      };
    },
  };
}
