import type { Notice } from '../events/notice.ts';
import type { Settings } from '../platform/settings/settings.ts';

export const LINK_TEXT: string = 'Open in Quote to Ship';

/** Without PUBLIC_URL there is none. */
export function linkOf({ view }: Notice, { PUBLIC_URL }: Pick<Settings, 'PUBLIC_URL'>): string | undefined {
  return view && PUBLIC_URL && `${PUBLIC_URL.replace(/(\/api)?\/*$/, '')}/api/console/#/${view}`;
}
