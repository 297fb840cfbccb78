// The quote rules beside two rule engines. Ours also look the facts up, price the line, route it and word each finding.
import { catalogueOf, evaluateQuote, quoteSchema } from '../dist/rules.js';
import { account, bracket, line, product, quote, setting } from '../test/support/company.ts';
import { randomFrom } from '../test/support/random.ts';
import { ANSWERS, ENGINES, factsOf } from './rule-engines.ts';

const [QUOTES, LINES_A_QUOTE, ROUNDS] = [500, 20, 7];
const random = randomFrom(1);
const rarely = (value) => (random.next() < 0.04 ? value : {});
const ids = Array.from({ length: 200 }, (_, at) => `P${at}`);
const catalogue = catalogueOf({
  accounts: [account('A1'), account('A2'), account('NO-PRS', { prsCode: null })],
  products: ids.slice(4).map((id) => product(id)),
  pricingSettings: ids.slice(8).map((id) => setting(id, rarely({ validTo: '2027-06-30' }))),
  priceBrackets: ids.flatMap((id) => [
    bracket(id, { fromVolume: '500' }),
    bracket(id, { fromVolume: '10000', referencePrice: '9.5' }),
  ]),
});
const lineOf = (id) =>
  line({
    product: id,
    annualVolume: String(Math.round(10 ** (2.6 + 2 * random.next()))),
    price: (9 + 1.5 * random.next()).toFixed(2),
    ...rarely({ discount: random.pick(['0.25', '20']) }),
    ...rarely({ endUse: null }),
    ...rarely({ discountRationale: null }),
    ...rarely({ discountDescription: null }),
    ...rarely({ deviatedIncoterm: random.pick(['FCA', 'DAP']) }),
    ...rarely({ finalConsignee: random.pick(['A2', 'NO-PRS', 'NOBODY']) }),
    ...rarely({ pricePerReleaseOrder: true }),
  });
const quotes = Array.from({ length: QUOTES }, () =>
  quoteSchema.parse(quote({ lines: random.shuffled(ids).slice(0, LINES_A_QUOTE).map(lineOf) })),
);

const contenders = { 'quote-to-ship/rules': (each) => evaluateQuote(each, catalogue) };
for (const [name, decide] of Object.entries(ENGINES))
  contenders[name] = (each) => Promise.all(each.lines.map((its) => decide(factsOf(its, each, catalogue))));

const seen = new Set();
for (const each of quotes) {
  const { findings, lines } = evaluateQuote(each, catalogue);
  const ours = lines.map(({ approval }, at) => [
    // The engines are not given the table that this warning needs.
    ...findings.filter(({ line: of, code }) => of === at && code !== 'END_USE_UNKNOWN').map(({ code }) => code),
    ...(approval.level === 'none' ? [] : ['needsApproval']),
  ]);
  for (const answer of ours.flat()) seen.add(answer);
  const spelled = (answers) => JSON.stringify(answers.map((all) => all.toSorted()));
  for (const name of Object.keys(ENGINES))
    if (spelled(await contenders[name](each)) !== spelled(ours))
      throw new Error(`${name} answers otherwise for ${JSON.stringify(each)}`);
}
if (seen.size !== ANSWERS.length) throw new Error('Some check never fired, so it was not compared');

const rates = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, evaluate] of Object.entries(contenders)) {
    const started = performance.now();
    for (const each of quotes) await evaluate(each);
    rates[name].push(Math.round((QUOTES * LINES_A_QUOTE * 1000) / (performance.now() - started)));
  }
}
const medians = Object.entries(rates).map(([name, all]) => [name, all.sort((one, other) => one - other)[ROUNDS >> 1]]);
console.table(
  medians.map(([name, rate]) => ({
    name,
    'lines a second': rate,
    'ours is faster by': Number((medians[0][1] / rate).toFixed(1)),
  })),
);
