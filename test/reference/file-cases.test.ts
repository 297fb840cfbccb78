import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { onlyFlows, startApp } from '../support/app.ts';

// Each case says what its file must give: rows, a warning, or a refusal that matches a pattern.
const fileNamed = (name) => readFileSync(join(process.env.FILE_CASES_DIR, name));
const app = await startApp({ env: onlyFlows() });
afterAll(() => app.stop());

test.each(JSON.parse(fileNamed('cases.json')))('$file', async ({ file, route, before, rows, refused, warns }) => {
  await app.configure(before ?? {});
  const { status, body, text } = await app.post(route, fileNamed(file), { 'content-type': 'application/octet-stream' });
  if (refused && (!rows || status !== 200)) {
    expect([status, text]).toEqual([400, expect.stringMatching(new RegExp(refused, 'i'))]);
    return;
  }
  expect(status, text).toBe(200);
  if (warns) expect(body.warnings.join()).toMatch(new RegExp(warns, 'i'));
  const stored = body.items?.map(({ payload }) => payload) ?? (await app.all(route.replace(/\?.*/, '')));
  for (const row of rows ?? [])
    expect(
      stored.map((each) => Object.fromEntries(Object.keys(row).map((at) => [at, each?.[at] ?? null]))),
    ).toContainEqual(row);
});
