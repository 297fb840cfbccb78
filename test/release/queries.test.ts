import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';

// The library is made for browsers: it sets globals, and exports nothing.
for (const file of ['bridge.min.js', 'Kusto.Language.Bridge.min.js'])
  runInThisContext(
    readFileSync(createRequire(import.meta.url).resolve(`@kusto/language-service-next/${file}`), 'utf8'),
  );
const { GlobalState, KustoCode, Symbols } = globalThis.Kusto.Language;

/** The columns of Application Insights' table `traces` that a query of ours could want. */
const TRACES =
  '(timestamp: datetime, message: string, severityLevel: int, itemType: string, customDimensions: dynamic, operation_Name: string, operation_Id: string, cloud_RoleName: string, cloud_RoleInstance: string, itemCount: int)';
const traces = Symbols.TableSymbol.From(TRACES).WithName('traces');
const state = GlobalState.Default.WithDatabase(new Symbols.DatabaseSymbol.ctor('insights', [traces]));
const listOf = (list) => globalThis.Bridge.toArray(list);

function analysed(query) {
  const code = KustoCode.ParseAndAnalyze(query, state);
  return {
    faults: listOf(code.GetDiagnostics()).map(({ Message }) => Message),
    columns: Object.fromEntries(listOf(code.ResultType?.Columns ?? []).map(({ Name, Type }) => [Name, Type.Name])),
  };
}

const queriesIn = (folder) =>
  readdirSync(`infra/${folder}`).map((file) => [file, readFileSync(`infra/${folder}/${file}`, 'utf8')]);

test.each(queriesIn('alerts'))(
  'the alert %s is sound, and has the text column by which it is split',
  (_file, query) => {
    expect(analysed(query)).toMatchObject({ faults: [], columns: { subject: 'string' } });
  },
);

test.each(queriesIn('workbook'))("the workbook's %s is sound", (_file, query) => {
  expect(analysed(query).faults).toEqual([]);
});

test.each([
  'traces | where mesage has "x"',
  'trace | count',
  'traces | where timestamp > "x" +',
  'traces | summarize sum(message)',
])('the check refuses %s', (query) => expect(analysed(query).faults).not.toEqual([]));
