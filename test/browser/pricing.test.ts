import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { consoleOf } from '../support/browser.ts';

const app = await startApp();
afterAll(() => app.stop());
const open = await consoleOf(app);

test('from a history to a recommendation, its comparables, a simulation and the levers', async () => {
  const ui = await open('pricing', { roles: ['pricing.write', 'pricing.read.coatings'] });
  const isMasked = async () => expect(await ui.page.content()).not.toMatch(/Eastquay|300954/);
  await ui.see('This business unit has no run yet.');
  await ui.press('Start a run');
  await ui.drop('samples/pricing/history.csv');
  await ui.inspect('pricing-start');
  await ui.press('Start');
  await ui.see('Confidential');
  await ui.inspect('pricing-run');

  await ui.choose('Region', 'EMEA');
  await ui.choose('Impact by', 'customer');
  await ui.press('Apply');
  await ui.see('Largest impact by customer');
  await isMasked();
  expect((await ui.download('Download all')).name).toBe('pricing-2026-11-cpcs.xlsx');
  await ui.page.getByRole('table').getByRole('link').first().click();
  await ui.see('Comparables, the nearest first');
  await ui.inspect('pricing-cpc');
  const comparables = await ui.page.locator('tbody tr').count();
  expect(await ui.page.locator('circle').count()).toBe(2 * comparables + 2);

  await ui.follow('Simulate another volume');
  await ui.see(/^1\.0000$/);
  await ui.fill('Target volume', '1000');
  await ui.press('Simulate');
  await expect
    .poll(async () => Number(await ui.page.locator('dt:text("Final ratio") + dd').textContent()))
    .toBeGreaterThan(1.05);
  await ui.inspect('pricing-simulation');

  await ui.goto('pricing');
  await ui.see('2026-11');
  await ui.inspect('pricing-runs');
  await ui.follow('2026-11');
  await ui.follow('Lever weights');
  await ui.see(/^AMER$/);
  await ui.inspect('pricing-levers');
  await ui.choose('Family', 'Pigments');
  await ui.press('Show');
  await ui.see('No recommendation: none of its CPCs');
});

test('a reader is offered their own units, and no way to start a run', async () => {
  const ui = await open('pricing', { roles: ['pricing.read.inks'] });
  await ui.see('This business unit has no run yet.');
  expect(await ui.page.getByRole('option').allTextContents()).toEqual(['inks']);
  expect(await ui.buttons()).toEqual(['Show runs']);
});
