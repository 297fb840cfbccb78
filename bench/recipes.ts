// Does a conversion's time grow with its recipes?
import { jobOf } from '../test/support/jobs.ts';
import { AS_OF } from '../test/support/recipes.ts';
import { measureJob } from './job.ts';
import { extractOf } from './recipe-extract.ts';

const results = [];
for (const recipes of [3300, 33_000]) {
  const file = extractOf(recipes);
  const measured = await measureJob(
    (app) => app.configure({ 'plant-mappings': [{ source: 'ERP1', plant: '1000', targetPlant: 'DE01' }] }),
    async (app) => {
      const conversion = await jobOf(app, 'recipes/conversions', file, { source: 'ERP1', asOf: AS_OF });
      if (conversion.reconciliation?.PLPO.ready !== recipes * 9) throw new Error(JSON.stringify(conversion));
      return { recipes, rows: Object.values(conversion.reconciliation).reduce((sum, { read }) => sum + read, 0) };
    },
  );
  results.push({ ...measured, timesLonger: Number((measured.seconds / (results[0] ?? measured).seconds).toFixed(1)) });
}
console.table(results);
