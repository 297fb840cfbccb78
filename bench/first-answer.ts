import { readFileSync } from 'node:fs';
import { loadBundle } from '../src/local/host/worker.ts';

// Run by cold-start.ts as a new process: loads the app as Azure's worker does, and validates one quote.

const loading = performance.now();
const functions = await loadBundle(process.argv[2], {}, (line) => process.stdout.write(`${line}\n`));
const headers = { authorization: `Bearer ${process.env.TOKEN}`, 'content-type': 'application/json' };
const http = { method: 'POST', url: 'http://127.0.0.1/api/quotes/validate', headers, params: {}, query: {} };
const answer = await functions
  .find(({ trigger }) => trigger.route === 'quotes/validate')
  .invoke({ http: { ...http, body: { bytes: readFileSync('samples/quotes/clean.json') } } });
console.log(JSON.stringify({ fromLoad: performance.now() - loading, fromProcessStart: performance.now() }));
process.exit(JSON.parse(Buffer.from(answer.http.body.bytes)).canSubmit ? 0 : 1);
