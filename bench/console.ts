// How long do the console's lists take to appear, in Chromium, as what is stored grows?
import { loadSamples } from '../src/local/samples.ts';
import { launchBrowser, signIn } from '../test/support/browser.ts';
import { event, messagesOf } from '../test/support/messages.ts';
import { withStock } from './stock.ts';

const STOCKS = {
  messages: {
    views: ['overview', 'messages', 'messages?status=skipped'],
    async prepare(app) {
      await loadSamples('.', app.url, await app.token('samples'));
      return (await messagesOf(app).outcomeOf(event('GIStatusChanged', '4712'))).id;
    },
  },
  products: {
    views: ['table/products', 'table/products?keyStart=STOCKED-99'],
    prepare: (app) =>
      app.configure({ products: [{ id: 'STOCKED', name: 'Resin', productManager: 'pm' }] }).then(() => 'STOCKED'),
  },
};

const browser = await launchBrowser();
const results = {};
for (const stored of [1000, 20_000]) {
  for (const { views, prepare } of Object.values(STOCKS)) {
    const measure = async (app) => {
      const page = await browser.newPage();
      await signIn(page, `${app.url}/api/console/#/config`);
      for (const view of views) {
        await page.goto(`${app.url}/api/console/#/config`);
        await page.locator('.tiles').first().waitFor();
        const started = performance.now();
        await page.goto(`${app.url}/api/console/#/${view}`);
        await page.waitForFunction(() => document.querySelector('tbody tr'));
        results[view] = { ...results[view], [`ms at ${stored}`]: Math.round(performance.now() - started) };
      }
      await page.close();
    };
    await withStock({ copies: stored - 1, prepare, measure });
  }
}
await browser.close();
console.table(results);
