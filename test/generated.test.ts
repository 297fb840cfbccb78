import { expect, test } from 'vitest';
import { FLOWS } from '../src/capabilities.ts';
import { queueNamesOf } from '../src/messages/checks.ts';

// `npm run generate` writes these files again.

test('infra/flows.json names every flow, so that each gets its queue in Azure', async () => {
  await expect(`${JSON.stringify(queueNamesOf(FLOWS), null, 2)}\n`).toMatchFileSnapshot('../infra/flows.json');
});
