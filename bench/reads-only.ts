// The yardstick of validation.ts: the app's own storage reads for a validation, with no token, schema or rule.
import { app } from '@azure/functions';
import { PARTS } from '../src/capabilities.ts';
import { parseSettings } from '../src/platform/settings/settings.ts';
import { wire } from '../src/wiring.ts';

const { config, priceBooks } = wire(parseSettings(process.env), () => new Date(), PARTS);

app.http('readsOnly', {
  route: 'quotes/validate',
  methods: ['POST'],
  async handler(request) {
    const [, book] = await Promise.all([config.reader(), priceBooks.read(await request.json())]);
    return { jsonBody: { entries: book.length } };
  },
});
