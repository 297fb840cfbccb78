import type { Body, Client } from '../../client/index.ts';
import { askLocal } from '../connection.ts';

/** Tells one step, and ends the demo if it did not go as it should. */
export type Tell = (step: string, isAsExpected: boolean, what: string) => void;

export async function configure(
  api: Client,
  tables: Record<string, Body<'POST /api/config/{table}'>[number]>,
): Promise<void> {
  for (const [table, row] of Object.entries(tables))
    await api.call('POST /api/config/{table}', { params: { table }, body: [row] });
}

/** Whether the app's calls to that peer reach the sandbox. No demo data may reach a real one. */
export async function isSandbox(api: Client, peer: 's4' | 'brh'): Promise<boolean> {
  // The diagnostics ask each peer for its metadata.
  await api.call('GET /api/ops/diagnostics');
  return ((await askLocal(api, '/local/sandbox/requests')) ?? '').includes(`"peer":"${peer}"`);
}
