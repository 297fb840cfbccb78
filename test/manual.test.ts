import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { TABLES } from '../src/capabilities.ts';
import { rowsIn } from './support/manual.ts';

const read = (path) => readFileSync(path, 'utf8');
const PAGES = readdirSync('docs')
  .filter((file) => file.endsWith('.md'))
  .map((file) => `docs/${file}`);

test('the README names every page', () => {
  expect(PAGES.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test.each(['README.md', ...PAGES])('each link of %s leads to a file, and to a heading of it', (page) => {
  const anchorsOf = (path) =>
    read(path)
      .match(/^#+ .*/gm)
      .map((title) =>
        title
          .replace(/^#+ /, '')
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const isBroken = ([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
  };
  expect(
    [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].filter(isBroken).map(([link]) => link),
  ).toEqual([]);
});

test('the configuration page has each table, with its key and its columns', () => {
  const [tables] = read('docs/configuration.md').split('## Routes');
  const documented = new Map(
    rowsIn(tables).map(([[name], ...cells]) => [name, cells.map((cell) => cell.map((code) => code.replace('?', '')))]),
  );
  expect([...documented.keys()].sort()).toEqual(TABLES.map(({ name }) => name).sort());
  const missing = TABLES.flatMap(({ name, key, row }) => {
    const [keys, others] = documented.get(name);
    const isThere = (column) => (key.includes(column) ? keys : others).includes(column);
    return Object.keys(row.shape)
      .filter((column) => !isThere(column))
      .map((column) => `${name}.${column}`);
  });
  expect(missing).toEqual([]);
});

test('the manual has every code that a route can refuse with', () => {
  const source = ['src', 'functions']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => file.endsWith('.ts'))
    .map(read)
    .join('\n');
  const codes = new Set(
    [...source.matchAll(/(?:Problem\(\s*\d{3},|unavailable\(|unauthorized\()\s*'([A-Z_]+)'/g)].map(([, code]) => code),
  );
  const manual = PAGES.map(read).join('\n');
  expect(codes.size).toBeGreaterThan(50);
  expect([...codes].filter((code) => !manual.includes(`\`${code}\``))).toEqual([]);
});
