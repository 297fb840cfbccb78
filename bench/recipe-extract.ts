import { recipe, together, zipOfTables } from '../test/support/recipes.ts';

function recipeNumber(at) {
  const tables = recipe(at + 1, [{ PLKO: { LOEKZ: 'X' } }, { PLMK: { STICHPRVER: '' } }][at % 20], 10);
  for (const [step, operation] of tables.PLPO.entries()) {
    Object.assign(operation, {
      LTXA1: `Step ${step} of binder ${at}`,
      DATUV: '2019-04-01',
      ZAEHL: '1',
      UMREN: '1',
      UMREZ: '1',
      SPRAS: 'EN',
      CKSELKZ: 'X',
      ZLMAX: '0',
    });
    for (const n of [1, 2, 3])
      Object.assign(operation, {
        [`LAR0${n}`]: `ACT${n}`,
        [`VGE0${n}`]: 'H',
        [`VGW0${n}`]: ((at * n + step) % 900) / 4,
      });
  }
  return tables;
}

/** Each recipe has 10 operations of 30 fields; one in ten is left out or has an error. */
export const extractOf = (recipes) =>
  zipOfTables(together(Array.from({ length: recipes }, (_, at) => recipeNumber(at))));
