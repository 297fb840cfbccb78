import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, expect } from 'vitest';

const WIDE = { width: 1360, height: 860 };
const NARROW = { width: 390, height: 800 };

export function launchBrowser() {
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  if (!executablePath) throw new Error('Install Chromium, or name it in CHROMIUM.');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Through the issuer's own form. As one of its people, or with the roles named, or with all. */
export async function signIn(page, address, { user, roles, person } = {}) {
  await page.goto(address);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.getByRole('heading', { name: 'Local sign-in' }).waitFor();
  if (!person) {
    if (user) await page.getByLabel('Name').fill(user);
    for (const box of roles ? await page.getByRole('checkbox').all() : []) await box.uncheck();
    await page.getByLabel('Further roles').fill(roles?.join() ?? '');
  }
  await page.getByRole('button', { name: person ?? 'Sign in' }).click();
  await page.locator('.shell').waitFor();
}

/** For a whole test file. A test fails if the browser logs an error, or asks another host for anything. */
export async function consoleOf(app) {
  const browser = await launchBrowser();
  const complaints = [];
  afterAll(() => browser.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(complaints.splice(0)).toEqual([]);
  });

  return async function open(view, who) {
    const own = who?.isOnPhone ? NARROW : WIDE;
    const page = await browser.newPage({ viewport: own, timezoneId: who?.timeZone });
    page.setDefaultTimeout(20_000);
    let expected;
    page.on(
      'console',
      (line) => line.type() === 'error' && !expected?.test(line.text()) && complaints.push(line.text()),
    );
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('request', (request) => new URL(request.url()).origin !== app.url && complaints.push(request.url()));
    await signIn(page, view ? `${app.url}/api/console/#/${view}` : app.url, who);
    const top = async () => ((await page.locator('dialog').count()) > 0 ? page.locator('dialog') : page);
    const ui = {
      page,
      goto: (to) => page.goto(`${app.url}/api/console/#/${to}`),
      see: (text) => page.locator('main').getByText(text).filter({ visible: true }).first().waitFor(),
      follow: (name) => page.locator('main').getByRole('link', { name, exact: true }).first().click(),
      press: async (name) => (await top()).getByRole('button', { name, exact: true }).first().click(),
      fill: async (label, value) => (await top()).getByLabel(label, { exact: true }).fill(value),
      choose: async (label, value) => (await top()).getByLabel(label, { exact: true }).selectOption(value),
      drop: (file) => page.locator('input[type=file]').setInputFiles(file),
      buttons: () => page.locator('main').getByRole('button').allTextContents(),
      /** The browser logs each refusal of the API as an error. */
      expectRefusal(status) {
        expected = new RegExp(`Failed to load resource.*${status}`);
      },
      async download(name) {
        const [file] = await Promise.all([page.waitForEvent('download'), ui.press(name)]);
        return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
      },
      /** Wide and narrow: no serious axe finding, and nothing beyond the window. SCREENSHOTS names a folder for pictures. */
      async inspect(name) {
        await expect.poll(() => page.locator('.waiting').count()).toBe(0);
        await page.evaluate(axe.source);
        for (const [size, viewport] of Object.entries({ narrow: NARROW, wide: WIDE })) {
          await page.setViewportSize(viewport);
          const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
          const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
          if (process.env.SCREENSHOTS)
            await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${size}.png`), fullPage: true });
          expect(serious.map(({ id, nodes }) => `${name}, ${size}: ${id} ${nodes[0].html}`)).toEqual([]);
          expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBeLessThanOrEqual(
            viewport.width,
          );
        }
        await page.setViewportSize(own);
      },
    };
    return ui;
  };
}
