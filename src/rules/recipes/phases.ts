import { compareText, groupBy } from '../grouping.ts';
import { wordsIn } from './catalogue.ts';
import { ChangedRow, ExtractRow, joined } from './extract.ts';
import type { Recipe, RecipeRow, Structure } from './structure.ts';

// A routing has operations alone. In a master recipe, the work of an operation is planned on its phases.

/** The standard values, and what is needed to order the work from a vendor. */
export const MOVED_TO_PHASE: readonly string[] = [
  ...[1, 2, 3, 4, 5, 6].flatMap((n) => [`LAR0${n}`, `VGE0${n}`, `VGW0${n}`]),
  ...wordsIn('FRDLB LIFNR PLIFZ PREIS PEINH SAKTO WAERS INFNR EKORG EKGRP'),
];
const CLEARED = Object.fromEntries(MOVED_TO_PHASE.map((field) => [field, '']));
/** A phase's node is its operation's plus this, so it is the same in every conversion. */
const NODE_OFFSET = 50_000_000;
const FINISH_TO_START = { AOBAR: 'NF', ZEINH: 'MIN', DAUER: '0', DAUERMAX: '0' };
const NO_FIELDS = new Map<string, number>();

export function isPhase({ row }: RecipeRow): boolean {
  return row.get('PHFLG') !== '';
}

/** Neither a phase nor a secondary resource. */
export function isOperation(each: RecipeRow | null | undefined): each is RecipeRow {
  return Boolean(each && !isPhase(each) && !each.row.get('SUMNR'));
}

export function lacksPhases({ operations }: Recipe): boolean {
  const all = [...operations.values()];
  return all.some(isOperation) && !all.some((each) => each && isPhase(each));
}

/** Gives each operation its phase, in the groups that have none. Counters share operations, so a group goes as a whole. */
export function addPhases({ recipes, rows }: Structure, destination: string): void {
  const phases = new Map<RecipeRow, RecipeRow>();
  for (const group of groupBy(recipes, ({ type, group: number }) => joined(type, number)).values()) {
    const all = [...new Set(group.flatMap(({ operations }) => [...operations.values()]))].filter(
      (each) => each !== null,
    );
    if (all.some(isPhase)) continue;
    const taken = new Set(all.map(({ row }) => row.get('VORNR')));
    for (const operation of all.filter(isOperation).sort(inOrder))
      phases.set(operation, phaseOf(operation, taken, destination));
  }
  const phaseAt = (recipe: Recipe | undefined, node: string): RecipeRow | undefined => {
    const operation = recipe?.operations.get(node);
    return operation ? phases.get(operation) : undefined;
  };
  const move = (each: RecipeRow, field: string, recipe = each.recipes[0]): void => {
    const phase = phaseAt(recipe, each.row.get(field));
    if (phase) each.row = new ChangedRow(each.row, { [field]: phase.row.get('PLNKN') });
  };
  for (const each of rows.PLMZ) move(each, 'PLNKN');
  for (const each of rows.PLPO) move(each, 'SUMNR');
  for (const each of rows.PLAB) {
    move(each, 'PLNKN');
    if (each.related) move(each, 'KNNRN', each.related);
  }
  const selections = rows.PLAS.flatMap((each) => {
    const phase = each.dropped || each.dangling ? undefined : phaseAt(each.recipes[0], each.row.get('PLNKN'));
    return phase
      ? { ...each, row: new ChangedRow(each.row, { PLNKN: phase.row.get('PLNKN') }), isGenerated: true as const }
      : [];
  });
  for (const [operation, phase] of phases) {
    operation.row = new ChangedRow(operation.row, CLEARED);
    for (const { operations } of phase.recipes) operations.set(phase.row.get('PLNKN'), phase);
  }
  rows.PLAB = rows.PLAB.concat(linksOf(recipes, selections, rows.PLAB));
  rows.PLAS = rows.PLAS.concat(selections);
  rows.PLPO = rows.PLPO.flatMap((each) => [each, phases.get(each) ?? []].flat());
}

function inOrder(one: RecipeRow, other: RecipeRow): number {
  return compareText(one.row.key(['VORNR', 'PLNKN']), other.row.key(['VORNR', 'PLNKN']));
}

/** It takes the first free number after its operation's. */
function phaseOf(operation: RecipeRow, taken: Set<string>, destination: string): RecipeRow {
  const node = operation.row.get('PLNKN');
  let [number, VORNR] = [Number(operation.row.get('VORNR')) || 0, ''];
  do VORNR = String(++number).padStart(4, '0');
  while (taken.has(VORNR));
  taken.add(VORNR);
  const own = {
    PLNKN: String(NODE_OFFSET + Number(node)),
    VORNR,
    PHFLG: 'X',
    PVZKN: node,
    PVZNR: '',
    PHSEQ: destination,
  };
  return { ...operation, row: new ChangedRow(operation.row, own), isGenerated: true };
}

/** Each phase starts when the one before it ends, within its sequence, unless the source relates the two already. */
function linksOf(
  recipes: readonly Recipe[],
  selections: readonly RecipeRow[],
  given: readonly RecipeRow[],
): RecipeRow[] {
  const keyOf = ({ header }: Recipe, ...nodes: string[]): string => joined(String(header.number), ...nodes.sort());
  const related = new Set(
    given.flatMap(({ row, recipes: [own], related: other, dropped }) =>
      own && own === other && !dropped ? keyOf(own, row.get('PLNKN'), row.get('KNNRN')) : [],
    ),
  );
  const sequences = new Map(
    selections.flatMap(({ row, recipes: [own] }) =>
      own && row.get('PLNFL') ? [[keyOf(own, row.get('PLNKN')), row.get('PLNFL')]] : [],
    ),
  );
  return recipes.flatMap((recipe) => {
    const { type, group, counter, header, operations } = recipe;
    const phases = [...operations.values()].filter((each): each is RecipeRow => each?.isGenerated === true);
    const nodes = phases.sort(inOrder).map(({ row }) => row.get('PLNKN'));
    const blank = new ExtractRow(NO_FIELDS, header.number, []);
    const own = {
      ...FINISH_TO_START,
      PLNNR: group,
      PLNAL: counter,
      PLNRN: group,
      ALNRN: counter,
      WERKS: header.get('WERKS'),
    };
    return [...groupBy(nodes, (node) => sequences.get(keyOf(recipe, node)) ?? '').values()].flatMap((sequence) =>
      sequence.slice(1).flatMap((KNNRN, at): RecipeRow[] => {
        const PLNKN = sequence[at] ?? '';
        if (related.has(keyOf(recipe, PLNKN, KNNRN))) return [];
        const row = new ChangedRow(blank, { ...own, PLNKN, KNNRN });
        return [
          {
            table: 'PLAB',
            row,
            type,
            recipes: [recipe],
            dropped: undefined,
            dangling: undefined,
            related: recipe,
            isGenerated: true,
          },
        ];
      }),
    );
  });
}
