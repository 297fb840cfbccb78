import { readdir, readFile } from 'node:fs/promises';
import { join, parse } from 'node:path';

/** Imports each file of samples/config into the table of its name, through the API. */
export async function loadSamples(appFolder: string, appUrl: string, token: string): Promise<void> {
  const folder = join(appFolder, 'samples', 'config');
  for (const file of await readdir(folder)) {
    const response = await fetch(`${appUrl}/api/config/${parse(file).name}`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'text/csv' },
      body: await readFile(join(folder, file)),
    });
    const answer = await response.text();
    if (!response.ok) throw new Error(`The sample ${file} was refused: ${answer}`);
  }
}
