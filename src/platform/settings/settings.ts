import { CronPattern } from 'croner';
import * as z from 'zod';
import { STANDARD_CODES } from '../../rules/index.ts';
import { faultsOf } from '../http/problem.ts';
import { isHttpsOrLoopback } from '../peers/urls.ts';
import { certificatesSchema } from './certificates.ts';
import { serviceKeySchema } from './service-key.ts';
import { smtpUrlSchema } from './smtp-url.ts';

const required = z.string({ error: 'Required' });

const secureUrl = required.refine(isHttpsOrLoopback, 'Expected an https URL (http only on loopback)');

const storageConnection = z
  .string()
  .regex(
    /^UseDevelopmentStorage=true|(^|;)(AccountKey|SharedAccessSignature)=[^;]/,
    'Expected a storage connection string, or UseDevelopmentStorage=true',
  );

const accountName = z.string().regex(/^[a-z0-9]{3,24}$/, 'Expected the name of a storage account');
const days = z.coerce.number().positive().max(36_500);

const sapCode = (longest: number): z.ZodString =>
  z
    .string()
    .regex(new RegExp(`^[A-Z0-9]{1,${longest}}$`), `Expected SAP's code, of up to ${longest} capitals or digits`);
const odataName = z.string().regex(/^[\w./]+$/, 'Expected a name as $metadata has it');

export function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

function isSchedule(schedule: string): boolean {
  try {
    // Azure knows none of the @names, L, W, # and ? that other dialects have.
    return /^([\d*,/-]+ +){3,4}[\w*,/-]+ +[\w*,/-]+$/.test(schedule) && Boolean(new CronPattern(schedule));
  } catch {
    return false;
  }
}

export const settingsSchema = z
  .object({
    AzureWebJobsStorage: storageConnection.optional(),
    AzureWebJobsStorage__accountName: accountName.optional(),
    AzureWebJobsStorage__clientId: z.guid('Expected the client id of a managed identity').optional(),
    AzureWebJobsStorage__credential: z.literal('managedidentity').optional(),
    ServiceBus__credential: z.literal('managedidentity').optional(),
    ServiceBus: z
      .string()
      .regex(/(^|;)Endpoint=sb:\/\/[^;]/, 'Expected a Service Bus connection string')
      .optional(),
    ServiceBus__fullyQualifiedNamespace: z
      .hostname('Expected a host name such as NAME.servicebus.windows.net')
      .optional(),
    ServiceBus__clientId: z.guid('Expected the client id of a managed identity').optional(),
    AUTH_ISSUER: required,
    AUTH_AUDIENCE: required,
    AUTH_JWKS_URL: secureUrl,
    CONSOLE_AUTHORITY: secureUrl.optional(),
    CONSOLE_CLIENT_ID: z.string().optional(),
    CONSOLE_SCOPE: z.string().optional(),
    BUSINESS_TIME_ZONE: z.string().refine(isTimeZone, 'Expected an IANA zone such as Europe/Berlin').default('UTC'),
    EXPIRY_SCHEDULE: z
      .string()
      .refine(isSchedule, 'Expected a schedule in UTC such as 0 30 0 * * *')
      .default('0 30 0 * * *'),
    SWEEP_SECONDS: z.coerce.number().positive().max(200).default(50),
    RETRY_BASE_SECONDS: z.coerce.number().positive().max(600).default(30),
    RETRY_MAX_ATTEMPTS: z.coerce.number().int().min(1).default(14),
    OUTAGE_HOURS: z.coerce.number().positive().max(8760).default(96),
    CATCH_UP_PER_SECOND: z.coerce.number().min(0.1).max(1000).default(20),
    RETENTION_DAYS: days.default(90),
    PRICING_RUN_DAYS: days.optional(),
    CONVERSION_DAYS: days.optional(),
    TRANSMISSION_DAYS: days.optional(),
    BACKUP_DAYS: days.default(35),
    BACKUP_SCHEDULE: z
      .string()
      .refine(isSchedule, 'Expected a schedule in UTC such as 0 0 2 * * *')
      .default('0 0 2 * * *'),
    BACKUP_SECONDS: z.coerce.number().positive().max(240).default(120),
    BACKUP_STORAGE: storageConnection.optional(),
    BACKUP_STORAGE_ACCOUNT: accountName.optional(),
    PEER_TIMEOUT_SECONDS: z.coerce.number().positive().max(60).default(30),
    ORDER_SETTLE_SECONDS: z.coerce.number().positive().max(86_400).optional(),
    ORDER_CARRIER_FUNCTION: sapCode(2).default(STANDARD_CODES.carrierFunction),
    ORDER_TEXT_ID: sapCode(4).default(STANDARD_CODES.textId),
    ORDER_REJECTION_REASON: sapCode(2).default('70'),
    ORDER_HOLD_BLOCK: sapCode(2).optional(),
    ORDER_FREE_GOODS_CATEGORY: sapCode(4).optional(),
    S4_URL: secureUrl.optional(),
    S4_CLIENT: z
      .string()
      .regex(/^\d{3}$/, 'Expected three digits')
      .optional(),
    S4_LANGUAGE: z
      .string()
      .regex(/^\w{2}$/, 'Expected a language such as EN')
      .default('EN'),
    S4_USER: z.string().optional(),
    S4_PASSWORD: z.string().optional(),
    S4_SERVICE_KEY: serviceKeySchema.optional(),
    S4_CA_CERTIFICATE: certificatesSchema.optional(),
    S4_ADDRESS_NAVIGATION: z.enum(['to_Address2', 'to_Address']).default('to_Address2'),
    S4_DELIVERY_TIMES: z.enum(['utc', 'local']).optional(),
    RECONCILIATION_SCHEDULE: z
      .string()
      .refine(isSchedule, 'Expected a schedule in UTC such as 0 15 * * * *')
      .optional(),
    RECONCILIATION_DAYS: z.coerce.number().int().min(1).max(3660).default(30),
    BRH_URL: secureUrl.optional(),
    BRH_SERVICE_KEY: serviceKeySchema.optional(),
    BRH_CONCURRENCY: z.coerce.number().int().min(1).max(64).default(8),
    BRH_BATCH_SIZE: z.coerce.number().int().min(1).max(1000).optional(),
    BRH_ACTIVE_SET: odataName.default('BatchesActive'),
    BRH_ACTIVATE_ACTION: odataName.default('activateAll'),
    BRH_UNIT_FIELD: odataName.default('unitOfMeasure_ID'),
    BRH_STATUS_FIELD: odataName.default('status_ID'),
    EXPIRY_NOTICE_DAYS: z.coerce.number().int().min(0).max(366).default(30),
    REMINDER_DAYS: z.coerce.number().int().min(1).max(366).default(2),
    COMPANY_NAME: z.string().max(200).optional(),
    COMPANY_ADDRESS: z.string().max(500).optional(),
    PUBLIC_URL: secureUrl.optional(),
    SMTP_URL: smtpUrlSchema.optional(),
    SMTP_SERVICE_KEY: serviceKeySchema.optional(),
    MAIL_FROM: z
      .string()
      .regex(
        /^([^<>\r\n]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/,
        'Expected an address, as in Quotes <quotes@example.com>',
      )
      .optional(),
    HTTP_STREAMING: z.stringbool('Expected true or false').default(false),
    AZURE_FUNCTIONS_ENVIRONMENT: z.string().optional(),
  })
  .refine((settings) => settings.AzureWebJobsStorage ?? settings.AzureWebJobsStorage__accountName, {
    path: ['AzureWebJobsStorage'],
    error: 'Required, unless AzureWebJobsStorage__accountName is set',
    when: () => true,
  })
  .refine((settings) => !settings.S4_URL || settings.S4_SERVICE_KEY || (settings.S4_USER && settings.S4_PASSWORD), {
    path: ['S4_URL'],
    error: 'Needs S4_USER and S4_PASSWORD, or S4_SERVICE_KEY',
  })
  .refine((settings) => !settings.BRH_URL || settings.BRH_SERVICE_KEY, {
    path: ['BRH_URL'],
    error: 'Needs BRH_SERVICE_KEY',
  })
  .refine((settings) => !settings.SMTP_URL || settings.MAIL_FROM, { path: ['SMTP_URL'], error: 'Needs MAIL_FROM' })
  .superRefine((settings, context) => {
    // Without it our own clients would sign in, and the host's triggers would not.
    for (const name of ['AzureWebJobsStorage', 'ServiceBus'] as const) {
      if (!settings[`${name}__clientId`] || settings[`${name}__credential`]) continue;
      context.addIssue({
        code: 'custom',
        path: [`${name}__credential`],
        message: `Must be managedidentity, since ${name}__clientId is set`,
      });
    }
  });

export type Settings = z.output<typeof settingsSchema> & {
  /** The only settings that a configuration row can name. */
  rowSecrets: ReadonlyMap<string, string>;
  /** Whether RETRY_MAX_ATTEMPTS is set, and so also bounds an outage. */
  hasOwnAttemptLimit: boolean;
  /** The Key Vault references that Azure has left as they were. */
  unresolved: readonly string[];
};

/** Names every bad setting, and never its value, which may be a secret. */
export function parseSettings(environment: Record<string, string | undefined>): Settings {
  // A secret that was stored from a file keeps that file's final line break, and perhaps its byte order mark.
  const set = Object.entries(environment).flatMap(([name, value]): [string, string][] =>
    value?.trim() ? [[name, value.replace(/^\uFEFF|[\r\n]+$/g, '')]] : [],
  );
  // Azure repeats each setting under APPSETTING_.
  const unresolved = set
    .filter(([name, value]) => value.startsWith('@Microsoft.KeyVault(') && !name.startsWith('APPSETTING_'))
    .map(([name]) => name);
  // A peer whose secret is not in the vault yet is not set up. The rest of the app must still start.
  const waiting = unresolved.flatMap((name) => /^(S4|BRH|SMTP)_/.exec(name)?.[0] ?? []);
  const given = set.filter(([name]) => !unresolved.includes(name) && !waiting.some((peer) => name === `${peer}URL`));
  const rowSecrets = new Map(given.filter(([name]) => /^(WAREHOUSE|WEBHOOK)_SECRET_/.test(name)));
  const parsed = settingsSchema.safeParse(Object.fromEntries(given));
  const hasOwnAttemptLimit = given.some(([name]) => name === 'RETRY_MAX_ATTEMPTS');
  if (parsed.success) return { ...parsed.data, hasOwnAttemptLimit, rowSecrets, unresolved };
  const faults = faultsOf(parsed.error).map(({ path, message }) => `\n  ${path}: ${message}`);
  throw new Error(`Correct these settings (see docs/settings.md):${faults.join('')}`);
}
