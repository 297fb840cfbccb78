import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { BATCH_COLUMNS } from '../../src/batches/read-upload.ts';
import { envelopeOf } from '../../src/deliveries/envelope.ts';
import { elementsOf } from '../../src/platform/http/json.ts';
import { Problem } from '../../src/platform/http/problem.ts';
import { advise } from '../../src/price-guidance/advise.ts';
import { inputOfFile } from '../../src/price-guidance/input.ts';
import { resultSchema, runRecordSchema } from '../../src/price-guidance/records.ts';
import { runQuery } from '../../src/price-guidance/terms.ts';
import { readExtract } from '../../src/recipes/read-extract.ts';
import { eventTypeOf, noticeOf, RecipeConversion } from '../../src/rules/index.ts';
import { momentIn } from '../../src/sheets/dates.ts';
import { numberIn } from '../../src/sheets/numbers.ts';
import { readSheet } from '../../src/sheets/read.ts';
import { startApp } from '../support/app.ts';
import { mutantsOf } from '../support/fuzz.ts';
import { mapped, SAMPLE } from '../support/orders.ts';
import { SMALL_HEAP } from '../support/oversized.ts';
import { NO_RATES } from '../support/price-history.ts';
import { AS_OF, recipe, together, zipOfTables } from '../support/recipes.ts';
import { OTHER_FORMATS } from '../support/workbooks.ts';

const RUNS = Number(process.env.OPERATIONS ?? 2000) * 2;
const XML_PARTS = [
  '<',
  '>',
  '</',
  '&',
  '&#0;',
  '<!--',
  '<![CDATA[',
  '<?',
  '<!DOCTYPE a>',
  ' r="XFD1048576"',
  ' t="s"',
  ' s="-1"',
];

/** Each input is read, or refused with a Problem of the caller's. Both must happen, or the inputs are of no use. */
async function survives(inputs, read) {
  const outcomes = new Set();
  const attempt = async (input) => {
    try {
      outcomes.add((await read(input)) === undefined ? 'refused' : 'read');
    } catch (error) {
      if (!(error instanceof Problem) || error.status >= 500) throw error;
      outcomes.add('refused');
    }
  };
  await fc.assert(fc.asyncProperty(inputs, attempt), { numRuns: RUNS, endOnFailure: true });
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}

/** With one of its files changed. */
function zipMutantsOf(zip, inserts) {
  const files = unzipSync(zip);
  const changed = Object.entries(files).map(([name, bytes]) =>
    mutantsOf(bytes, inserts).map((file) => zipSync({ ...files, [name]: file }, { level: 0 })),
  );
  return fc.oneof(mutantsOf(zip), ...changed);
}

const spelled = (...parts) => fc.array(fc.constantFrom(...parts), { maxLength: 7 }).map((all) => all.join(''));

test('delimited text, lists and JSON', () => {
  const csv = readFileSync('samples/batches/clean.csv', 'utf8');
  const list = `-------\n${csv.replace(/^.+$/gm, (line) => `|${line.replaceAll(',', '|')}|`)}`;
  const files = [csv, list, Buffer.from(`\ufeff${csv}`, 'utf16le'), '[{"ID": "B1", "quantity": 1.5}]'];
  return survives(fc.oneof(...files.map((file) => mutantsOf(file, [',', ';', '\r', '|', 'sep=']))), (file) =>
    readSheet(file, BATCH_COLUMNS, 100),
  );
});

test('workbooks', () => {
  const columns = ['Batch', 'Quantity', 'Plant'].map((name, at) => ({
    name,
    required: false,
    kind: ['text', 'decimal', 'moment'][at],
  }));
  return survives(zipMutantsOf(readFileSync('samples/batches/untidy.xlsx'), XML_PARTS), (file) =>
    readSheet(file, columns, 100),
  );
});

// A damaged xlsb file can fill the heap, and only the app's thread holds that.
test('the format xlsb, through the app', async () => {
  const app = await startApp({ env: SMALL_HEAP });
  onTestFinished(() => app.stop());
  const statuses = new Set();
  const attempt = async (mutant) => {
    const { status } = await app.post('/api/config/units?dryRun=true', mutant, {
      'content-type': 'application/octet-stream',
    });
    expect([200, 400, 422]).toContain(status);
    statuses.add(status);
  };
  const file = OTHER_FORMATS.xlsb([
    ['target', 'from', 'to'],
    ['brh', 'kilo', 'KG'],
  ]);
  await fc.assert(fc.asyncProperty(zipMutantsOf(file, XML_PARTS), attempt), { numRuns: RUNS / 20, endOnFailure: true });
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
});

test.each(Object.entries(OTHER_FORMATS).filter(([format]) => format !== 'xlsb'))('the format %s', (format, write) => {
  const file = write([
    ['Batch', 'Quantity'],
    ['B1', 1.5],
    ['B2', 20],
  ]);
  const columns = ['Batch', 'Quantity'].map((name, at) => ({ name, required: true, kind: at ? 'decimal' : 'text' }));
  const mutate = format === 'ods' ? zipMutantsOf : mutantsOf;
  return survives(mutate(file, XML_PARTS), (mutant) => readSheet(mutant, columns, 100));
});

test('numbers', () =>
  survives(
    fc.tuple(
      spelled('0', '1', '234', '.', ',', ' ', "'", '-', '+', 'e', 'E99', '−', '１', '³'),
      fc.constantFrom('point', 'comma'),
    ),
    (given) => {
      const number = numberIn(...given);
      if (number !== undefined) expect(number).toMatch(/^(0|-?(0\.\d*[1-9]|[1-9]\d*(\.\d*[1-9])?))$/);
      return number;
    },
  ));

test('dates', () => {
  const day = fc.tuple(
    fc.constantFrom('-', '.', '/', ' '),
    fc.array(fc.constantFrom('2027', '0000', '31', '02', '1', '00', 'Jun', '99'), { minLength: 3, maxLength: 3 }),
  );
  const time = fc.oneof(
    fc.constant(''),
    spelled(' ', 'T', '12:00', '24:00', ':60', ':59', '.5', ' PM', 'Z', '+01:00', '-99:99'),
  );
  return survives(fc.tuple(day, time, fc.constantFrom('dmy', 'mdy')), ([[mark, parts], rest, order]) => {
    const moment = momentIn(parts.join(mark) + rest, order);
    if (moment !== undefined) expect([moment, Number.isNaN(Date.parse(moment))]).toEqual([moment, false]);
    return moment;
  });
});

test('orders, as far as the sales order', () => {
  const texts = [...SAMPLE.matchAll(/(?<=>)[^<>\s][^<>]*(?=<)/g)];
  const withText = fc
    .constantFrom(...texts)
    .chain(({ 0: text, index }) =>
      mutantsOf(text).map((bytes) => SAMPLE.slice(0, index) + bytes + SAMPLE.slice(index + text.length)),
    );
  return survives(fc.oneof(mutantsOf(SAMPLE, XML_PARTS), withText), (xml) => mapped(xml));
});

test('events', () => {
  const files = ['sent-created', 'sent-older-format'].map((name) =>
    readFileSync(`samples/events/${name}.json`, 'utf8'),
  );
  return survives(
    fc.oneof(...[...files, `[${files}]`].map((file) => mutantsOf(file, ['{', '}', '[', ']', ',']))),
    (file) => {
      const [bytes = file] = elementsOf(file) ?? [];
      const envelope = envelopeOf({ bytes, headers: {} });
      const type = envelope && eventTypeOf(envelope.type, []);
      return type ? noticeOf(type, envelope.data) : undefined;
    },
  );
});

test('sales histories, as far as a result that can be stored', () => {
  const history = readFileSync('samples/pricing/history.csv', 'utf8').split('\n').slice(0, 12).join('\n');
  return survives(mutantsOf(history, [',']), async (file) => {
    const terms = runQuery.parse({ businessUnit: 'b', asOf: '2026-12-31', minComparables: 1, maxDistancePercent: 50 });
    const { run, result } = await advise(
      await inputOfFile(NO_RATES, file, { terms, startedBy: '', startedAt: '' }),
      async () => {},
    );
    runRecordSchema.parse({ id: 'R', ...run });
    return resultSchema.parse({ ...result, cpcs: result.cpcs.layout() });
  });
});

test('recipe extracts, as far as the reconciliation', () => {
  const settings = {
    asOf: AS_OF,
    plants: [{ plant: '1000', targetPlant: 'DE01' }],
    values: [],
    statuses: [],
    materialTypes: [],
  };
  return survives(zipMutantsOf(zipOfTables(together([recipe(1), recipe(2)])), [',']), async (file) =>
    new RecipeConversion((await readExtract(file, {})).extract, settings, () => {}).reconciliation(),
  );
});
