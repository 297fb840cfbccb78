import { join } from 'node:path';

/** What to try next, ready to paste into a POSIX shell in any folder. */
export function welcome(appUrl: string, localUrl: string, appFolder: string): string {
  const post = (path: string, sample: string): string =>
    `curl -s ${appUrl}/api/${path} -H "Authorization: Bearer $TOKEN" -H 'Content-Type: application/json' -w '\\n' --data-binary @${quoted(join(appFolder, 'samples', sample))}`;
  const urlOption = appUrl.endsWith(':7071') ? '' : ` --url ${appUrl}`;
  return `
Quote to Ship is ready at ${appUrl}

Open that address for the web console. Or, in another terminal, get a token, then price and validate a clean quote and one full of faults:

  TOKEN=$(curl -s '${localUrl}/local/token?user=sales@example.com')
  ${post('quotes/validate', 'quotes/clean.json')}
  ${post('quotes/validate', 'quotes/faulty.json')}

Post a delivery event, and see the delivery at the sandbox warehouse:

  ${post('deliveries/events', 'events/sent-created.json')}
  sleep 3; curl -s ${localUrl}/local/sandbox/warehouses/NORTH -w '\\n'

In the project's folder, "npx qts demo${urlOption}" drives every flow once.
Mail that the app sends is at ${localUrl}/local/sandbox/mail.
The API is described at ${appUrl}/api/openapi.json. Ctrl-C stops.
`;
}

function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
