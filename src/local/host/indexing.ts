import type { Binding } from './core-api.ts';
import type { HostedFunction } from './worker.ts';

type Declared = Pick<HostedFunction, 'name' | 'trigger'>;

const SERVED_TRIGGERS = ['httpTrigger', 'timerTrigger', 'queueTrigger', 'serviceBusTrigger'];

/** Refuses what Azure refuses when it indexes an app, and fills in the `%settings%` of triggers. */
export function indexFunctions<Fn extends Declared>(
  functions: readonly Fn[],
  settings: Record<string, string | undefined>,
): Fn[] {
  const indexed: Fn[] = [];
  for (const declared of functions) {
    const resolved = { ...declared, trigger: withSettings(declared, settings) };
    const fault = faultOf(resolved, indexed);
    if (fault) throw new Error(`The function ${declared.name} cannot be hosted: ${fault}`);
    indexed.push(resolved);
  }
  return indexed;
}

/**
 * As in Azure, a setting switches a function's trigger off. It can still be run by hand. LOCAL_SCHEDULES=off does that
 * for every timer that has no setting of its own.
 */
export function isEnabled({ name, trigger }: Declared): boolean {
  const disabled = process.env[`AzureWebJobs.${name}.Disabled`] ?? process.env[`AzureWebJobs_${name}_Disabled`];
  if (disabled === undefined) return trigger.type !== 'timerTrigger' || process.env.LOCAL_SCHEDULES !== 'off';
  return !/^(true|1)$/i.test(disabled);
}

export function connectionStringOf({ name, trigger: { connection = 'AzureWebJobsStorage' } }: Declared): string {
  const connectionString = process.env[connection];
  if (connectionString) return connectionString;
  throw new Error(`The local host has no managed identity. For ${name}, set ${connection} to a connection string.`);
}

export function routeOf({ name, trigger }: Declared): string {
  return (trigger.route || name).replace(/^\/+|\/+$/g, '');
}

function faultOf(declared: Declared, earlier: readonly Declared[]): string | undefined {
  const { name, trigger } = declared;
  if (!/^(?!host$)[a-z][\w-]{0,127}$/i.test(name)) return 'Azure does not allow that name';
  if (earlier.some((other) => other.name.toLowerCase() === name.toLowerCase())) return 'its name is taken';
  if (!SERVED_TRIGGERS.includes(trigger.type)) return `the local host has no ${trigger.type}`;
  if (trigger.queueName !== undefined && !/^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$/.test(trigger.queueName)) {
    return 'Azure does not allow that queue name';
  }
  if (trigger.type !== 'httpTrigger') return undefined;
  if (trigger.authLevel !== 'anonymous') return 'the local host has no function keys';
  if (/^(admin|runtime)/i.test(routeOf(declared))) return 'Azure reserves routes that start with admin or runtime';
  const rival = earlier.find((other) => other.trigger.type === 'httpTrigger' && shareRoute(declared, other));
  return rival && `${rival.name} has the same route and method`;
}

function shareRoute(one: Declared, other: Declared): boolean {
  const [mine, theirs] = [one.trigger.methods, other.trigger.methods];
  const shareMethod = !mine?.length || !theirs?.length || mine.some((method) => theirs.includes(method));
  return shareMethod && routeOf(one).toLowerCase() === routeOf(other).toLowerCase();
}

function withSettings({ name, trigger }: Declared, settings: Record<string, string | undefined>): Binding {
  const resolve = (_match: string, setting: string): string => {
    const value = settings[setting];
    if (value === undefined) throw new Error(`The function ${name} cannot be hosted: %${setting}% is not a setting`);
    return value;
  };
  const resolved = Object.entries(trigger).map(([property, value]) => [
    property,
    typeof value === 'string' ? value.replace(/%([^%]+)%/g, resolve) : value,
  ]);
  return { ...trigger, ...Object.fromEntries(resolved) };
}
