import { type Check, passed, someOf } from '../telemetry/diagnostics.ts';
import type { Clock } from '../time/clock.ts';
import type { Settings } from './settings.ts';

const DAYS_OF_NOTICE = 30;

/** A setting that is not valid stops the start. This finds one that is valid and probably not meant. */
export function settingsCheck({ settings, clock }: { settings: Settings; clock: Clock }): Check {
  return {
    name: 'settings',
    async run() {
      const { unresolved } = settings;
      if (unresolved.length > 0) {
        return {
          status: 'failed',
          detail: `Azure could not resolve the Key Vault reference of ${someOf(unresolved)}. Check the secret, and the app's access to it. Then run "azd hooks run postprovision".`,
        };
      }
      const doubts = doubtsAbout(settings, clock.now());
      if (doubts.length > 0) return { status: 'warning', detail: doubts.join(' ') };
      return passed(`Valid. Today is ${clock.today()} in ${settings.BUSINESS_TIME_ZONE}.`);
    },
  };
}

function doubtsAbout(settings: Settings, now: Date): string[] {
  const soon = now.getTime() + DAYS_OF_NOTICE * 86_400_000;
  const ending = (settings.S4_CA_CERTIFICATE ?? [])
    .map(({ validTo }) => new Date(validTo))
    .filter((end) => end.getTime() < soon);
  const isInAzure = settings.AzureWebJobsStorage__credential !== undefined;
  return [
    ...ending.map(
      (end) => `A certificate in S4_CA_CERTIFICATE ends on ${end.toISOString().slice(0, 10)}. Add its successor.`,
    ),
    ...(isInAzure && !settings.HTTP_STREAMING ? ['Chunked bodies are refused, since HTTP_STREAMING is off.'] : []),
    ...(settings.CONSOLE_SCOPE && !settings.CONSOLE_SCOPE.split(' ').includes('profile')
      ? ['CONSOLE_SCOPE lacks profile, so tokens may lack the name by which approvers are known.']
      : []),
  ];
}
