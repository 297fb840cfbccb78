import { readdirSync, readFileSync } from 'node:fs';
import { breachesOf } from './import-rules.js';

const files = ['functions', 'src']
  .flatMap((root) => readdirSync(root, { recursive: true }).map((file) => `${root}/${file.replaceAll('\\', '/')}`))
  .filter((file) => /\.tsx?$/.test(file));
const breaches = files.flatMap((file) => breachesOf(file, readFileSync(file, 'utf8')));

console.log([...breaches, `Import rules: ${breaches.length} breaches in ${files.length} files`].join('\n'));
process.exitCode = breaches.length > 0 ? 1 : 0;
