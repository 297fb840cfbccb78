import { expect, test } from 'vitest';
import { breachesOf } from '../../scripts/import-rules.js';

test.each([
  ['src/quotes/a.ts', "import { b } from '../orders/b.ts';", 'quotes may not import orders'],
  ['src/platform/http/a.ts', "import type { B } from '../../config/b.ts';", 'platform may not import config'],
  ['src/config/a.ts', "import { b } from '../master-data/b.ts';", 'config may not import master-data'],
  ['src/messages/a.ts', "import { b } from '../capabilities.ts';", 'messages may not import capabilities.ts'],
  ['functions/a.ts', "await import('../src/local/b.ts');", 'functions may not import local'],
  ['src/rules/a.ts', "import 'node:fs';", 'rules may not import node:fs'],
  ['src/rules/a.ts', 'const today = new Date();', 'no clock'],
  ['src/console/a.tsx', "import type { B } from '../quotes/b.ts';", 'console may not import quotes'],
  ['src/console/a.tsx', "type B = import('../config/b.ts').B;", 'console may not import config'],
  ['src/cli/a.ts', "import type { B } from '../messages/b.ts';", 'cli may not import messages'],
  ['src/client/a.ts', "import type { B } from '../quotes/b.ts';", 'client may not import quotes'],
  ['src/client/a.ts', "import 'node:fs';", 'client may not import node:fs'],
  ['src/helpers/a.ts', '', 'no place'],
])('%s with `%s` is a breach', (path, source, breach) => {
  expect(breachesOf(path, source)).toEqual([expect.stringContaining(breach)]);
});

test('imports that run downwards are none', () => {
  expect(breachesOf('src/quotes/a.ts', "import { b } from '../config/b.ts';\nimport { z } from 'zod';")).toEqual([]);
});
