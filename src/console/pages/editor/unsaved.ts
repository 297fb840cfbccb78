import { useEffect } from 'preact/hooks';
import { session } from '../../session.ts';
import type { Draft } from './draft.ts';

// What has been typed stays in the tab until it is saved, through a reload, another view or a new sign-in.

const keyOf = (id: string): string => `unsaved quote ${JSON.stringify([session.name, id])}`;

/** `id` is empty for a new quote. */
export function unsavedDraft(id: string): Draft | undefined {
  return JSON.parse(sessionStorage.getItem(keyOf(id)) ?? 'null') ?? undefined;
}

export function forgetUnsaved(id: string): void {
  sessionStorage.removeItem(keyOf(id));
}

export function useKeeping(id: string, unsaved: Draft | undefined): void {
  useEffect(() => {
    if (unsaved) sessionStorage.setItem(keyOf(id), JSON.stringify(unsaved));
  }, [unsaved]);
}

// Closing the tab would lose it, so the browser asks first.
addEventListener('beforeunload', (event) => {
  if (Object.keys(sessionStorage).some((key) => key.startsWith('unsaved quote '))) event.preventDefault();
});
