import { businessClock } from '../platform/time/clock.ts';
import { lazyByName } from '../rules/grouping.ts';
import type { Delivery } from '../rules/index.ts';

/** SAP's standard names. Its EST and CET keep summer time, as these do. */
const BUILT_IN: Record<string, string> = {
  ...{ UTC: 'UTC', GMTUK: 'Europe/London', WET: 'Europe/Lisbon', CET: 'Europe/Berlin', EET: 'Europe/Athens' },
  ...{
    TURKEY: 'Europe/Istanbul',
    RUS03: 'Europe/Moscow',
    ISRAEL: 'Asia/Jerusalem',
    EGYPT: 'Africa/Cairo',
    CAT: 'Africa/Maputo',
  },
  ...{ EST: 'America/New_York', CST: 'America/Chicago', MST: 'America/Denver', PST: 'America/Los_Angeles' },
  ...{
    MSTNO: 'America/Phoenix',
    ALA: 'America/Anchorage',
    HAW: 'Pacific/Honolulu',
    AST: 'America/Halifax',
    NST: 'America/St_Johns',
  },
  ...{
    BRAZIL: 'America/Sao_Paulo',
    CHILE: 'America/Santiago',
    INDIA: 'Asia/Kolkata',
    JAPAN: 'Asia/Tokyo',
    NZST: 'Pacific/Auckland',
  },
  ...{
    AUSNSW: 'Australia/Sydney',
    AUSVIC: 'Australia/Melbourne',
    AUSQLD: 'Australia/Brisbane',
    AUSSA: 'Australia/Adelaide',
  },
  ...{ AUSWA: 'Australia/Perth', AUSNT: 'Australia/Darwin', AUSTAS: 'Australia/Hobart' },
};

const clockOf = lazyByName((zone) => businessClock(() => new Date(), zone));

function ianaZoneOf(sapZone: string, rows: readonly { sapZone: string; ianaZone: string }[]): string | undefined {
  // IANA's signs are the other way round.
  const [, sign, hours] = /^UTC([+-])(\d|1[0-2])$/.exec(sapZone) ?? [];
  const fixed = hours && `Etc/GMT${sign === '+' ? '-' : '+'}${hours}`;
  return rows.find((row) => row.sapZone === sapZone)?.ianaZone ?? BUILT_IN[sapZone] ?? fixed;
}

function withOffset(instant: number, zone: string): string {
  const { date, time } = clockOf(zone).wallTime(new Date(instant));
  const minutes = Math.round((Date.parse(`${date}T${time}Z`) - instant) / 60_000);
  return `${date}T${time}${minutes < 0 ? '-' : '+'}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
}

/** The header's three moments with their local offsets. One is null without its date, or where its zone is not known. */
export function localTimesOf(
  header: Delivery['header'],
  given: 'utc' | 'local',
  rows: Parameters<typeof ianaZoneOf>[1],
): { times: Delivery['header']; unknownZones: string[] } {
  const unknown = new Set<string>();
  const momentOf = (name: string, sapZone: Delivery['header'][string] | undefined): string | null => {
    const [date, time] = [header[`${name}Date`], header[`${name}Time`] ?? '00:00:00'];
    if (!date || typeof sapZone !== 'string') return null;
    const zone = ianaZoneOf(sapZone.toUpperCase(), rows);
    if (!zone) unknown.add(sapZone);
    const instant = zone ? clockOf(given === 'utc' ? 'UTC' : zone).instantOf(`${date}T${time}`) : Number.NaN;
    return zone && !Number.isNaN(instant) ? withOffset(instant, zone) : null;
  };
  const { shippingLocationTimeZone: from, receivingLocationTimeZone: to } = header;
  const times = {
    deliveryAt: momentOf('delivery', to),
    loadingAt: momentOf('loading', from),
    pickingAt: momentOf('picking', from),
  };
  return { times, unknownZones: [...unknown] };
}
