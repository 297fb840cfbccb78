import { posix } from 'node:path';

const CAPABILITIES = [
  'quotes',
  'batches',
  'deliveries',
  'orders',
  'price-guidance',
  'recipes',
  'sap-prices',
  'notifications',
];
const SHARED = ['config', 'messages', 'events', 'sap'];
const BELOW_SHARED = ['sheets', 'platform', 'rules'];
const BELOW_CAPABILITIES = ['capability.ts', 'master-data', ...SHARED, ...BELOW_SHARED];
const APP = [...CAPABILITIES, 'backups', ...BELOW_CAPABILITIES];

/** What each part may import besides itself. Biome checks for cycles. */
const MAY_IMPORT = {
  functions: ['wiring.ts', 'capabilities.ts', 'package.json', ...APP],
  'capabilities.ts': ['wiring.ts', ...APP],
  'restore.ts': ['capabilities.ts', 'wiring.ts', 'backups', 'notifications', 'platform'],
  'wiring.ts': APP,
  backups: ['messages', 'events', 'platform', 'rules'],
  ...Object.fromEntries(CAPABILITIES.map((part) => [part, BELOW_CAPABILITIES])),
  'master-data': ['capability.ts', 'config', 'rules'],
  'capability.ts': [...SHARED, 'platform'],
  ...Object.fromEntries(SHARED.map((part) => [part, BELOW_SHARED])),
  config: ['messages', ...BELOW_SHARED],
  messages: ['events', ...BELOW_SHARED],
  sheets: ['platform', 'rules'],
  platform: ['rules'],
  rules: [],
  local: ['client', 'platform', 'rules'],
  client: [],
  cli: ['client', 'local', 'restore.ts', 'infra', 'platform', 'rules'],
  console: ['client'],
};

/** These parts are published, and run in browsers too. */
const COUNTRIES = [
  'country-region-data',
  'i18n-iso-countries/index.js',
  ...['de', 'en', 'es', 'fr', 'it', 'nl', 'pt'].map((language) => `i18n-iso-countries/langs/${language}.json`),
];
const ONLY_PACKAGES = {
  rules: ['zod', 'big.js', '@noble/hashes/sha2.js', '@noble/hashes/utils.js', ...COUNTRIES],
  client: [],
};
const IMPURE = /\bDate\.now\(|\bnew Date\(\)|\bMath\.random\(|\bfetch\(|\bprocess\.|\bconsole\./;

const partOf = (path) => path.replace(/^src\//, '').split('/')[0];

/** How a source file breaks the layout, one sentence for each breach. */
export function breachesOf(path, source) {
  const part = partOf(path);
  if (!MAY_IMPORT[part]) return [`${path}: ${part} has no place in the import rules`];
  const breaches = [];
  for (const [, specifier] of source.matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)) {
    const target = specifier.startsWith('.') && partOf(posix.join(posix.dirname(path), specifier));
    const allowed = target
      ? target === part || MAY_IMPORT[part].includes(target)
      : (ONLY_PACKAGES[part]?.includes(specifier) ?? true);
    if (!allowed) breaches.push(`${path}: ${part} may not import ${target || specifier}`);
  }
  if (part === 'rules' && IMPURE.test(source)) breaches.push(`${path}: rules may use no clock, chance or I/O`);
  return breaches;
}
