import { CronPattern } from 'croner';
import { z } from 'zod';
import { faultsOf } from './problem.ts';
import { isHttpsOrLoopback } from './urls.ts';

const required = z.string({ error: 'Required' });

const secureUrl = required.refine(isHttpsOrLoopback, 'Expected an https URL (http only on loopback)');

const storageConnection = z
  .string()
  .regex(
    /^UseDevelopmentStorage=true|(^|;)(AccountKey|SharedAccessSignature)=[^;]/,
    'Expected a storage connection string, or UseDevelopmentStorage=true',
  );

function isTimeZone(timeZone: string): boolean {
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

const settingsSchema = z
  .object({
    AzureWebJobsStorage: storageConnection.optional(),
    AzureWebJobsStorage__accountName: z
      .string()
      .regex(/^[a-z0-9]{3,24}$/, 'Expected the name of a storage account')
      .optional(),
    AzureWebJobsStorage__clientId: z.guid('Expected the client id of a managed identity').optional(),
    AUTH_ISSUER: required,
    AUTH_AUDIENCE: required,
    AUTH_JWKS_URL: secureUrl,
    BUSINESS_TIME_ZONE: z.string().refine(isTimeZone, 'Expected an IANA zone such as Europe/Berlin').default('UTC'),
    EXPIRY_SCHEDULE: z
      .string()
      .refine(isSchedule, 'Expected a schedule in UTC such as 0 30 0 * * *')
      .default('0 30 0 * * *'),
    SWEEP_SECONDS: z.coerce.number().positive().max(200).default(50),
  })
  .refine((settings) => settings.AzureWebJobsStorage ?? settings.AzureWebJobsStorage__accountName, {
    path: ['AzureWebJobsStorage'],
    error: 'Required, unless AzureWebJobsStorage__accountName is set',
    when: () => true,
  });

export type Settings = z.output<typeof settingsSchema>;

/** Names every bad setting, and never its value, which may be a secret. */
export function parseSettings(environment: Record<string, string | undefined>): Settings {
  const given = Object.entries(environment).filter(([, value]) => value?.trim());
  const parsed = settingsSchema.safeParse(Object.fromEntries(given));
  if (parsed.success) return parsed.data;
  const faults = faultsOf(parsed.error).map(({ path, message }) => `\n  ${path}: ${message}`);
  throw new Error(`Correct these settings (see docs/settings.md):${faults.join('')}`);
}
