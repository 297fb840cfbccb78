import { execFileSync } from 'node:child_process';

// `npm run bench` runs them all; `npm run bench -- rules limits` runs those.
const ALL =
  'rules validation requests throughput limits cold-start sap-prices orders pricing recipes workbooks large-files batches replay sweep ledger backup console'.split(
    ' ',
  );

const wanted = process.argv.slice(2);
const unknown = wanted.filter((name) => !ALL.includes(name));
if (unknown.length > 0) throw new Error(`There is no benchmark ${unknown.join(', ')}. Choose among ${ALL.join(', ')}.`);
for (const name of wanted.length > 0 ? wanted : ALL) {
  console.log(`\n${name}`);
  execFileSync(process.execPath, ['--import', 'tsx', `bench/${name}.ts`], { stdio: 'inherit' });
}
