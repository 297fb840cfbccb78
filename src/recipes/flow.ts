import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Attempt, Flow } from '../messages/flow.ts';
import { Problem } from '../platform/http/problem.ts';
import { Failure } from '../platform/peers/failure.ts';
import { type ConversionSettings, columnsNotGiven, RecipeConversion, rulesNotApplied } from '../rules/index.ts';
import { registerGroups } from './group-register.ts';
import { extractOptions, readExtract } from './read-extract.ts';
import type { LoadError } from './records.ts';
import { zipHeldBack, zipResults } from './result-files.ts';
import type { RecipeServices } from './services.ts';
import {
  activeStatuses,
  materialTypes,
  plantMappings,
  recipeOverrides,
  recipeSources,
  valueMappings,
} from './tables.ts';

const MOST_ERRORS_LISTED = 200_000;
const MOST_IGNORED_LISTED = 40;

/** The headers of its payload, which is the extract. */
export const termsSchema = z.object({
  ...extractOptions.shape,
  source: z.string(),
  asOf: z.string(),
  startedAt: z.string(),
  startedBy: z.string(),
});

export const recipeFlow: Flow<RecipeServices> = {
  name: 'recipe',
  isJob: true,
  jobName: 'recipe conversion',
  isHeavy: true,
  keyOf: async ({ headers }) => headers.source ?? null,
  async work(attempt, services) {
    if (!(await services.conversions.get(attempt.messageId))) await convert(attempt, services);
    return { status: 'done', detail: 'The load files and reports are ready.' };
  },
};

async function convert({ messageId: id, payload, keepAlive }: Attempt, services: RecipeServices): Promise<void> {
  const { decimal, dateOrder, ...terms } = termsSchema.parse(payload.headers);
  const { source, asOf } = terms;
  const { extract, ignored, warnings } = await readExtract(payload.bytes, { decimal, dateOrder }, keepAlive).catch(
    (error: unknown) => {
      const isTheFile = error instanceof Problem && error.status < 500;
      throw isTheFile ? new Failure(error.code, `${error.message} Then start a new conversion.`) : error;
    },
  );
  const settings = await settingsOf(services, source, asOf);

  const errors: LoadError[] = [];
  const byRule: Record<string, number> = {};
  const conversion = new RecipeConversion(extract, settings, (error) => {
    byRule[error.rule] = (byRule[error.rule] ?? 0) + 1;
    if (errors.length < MOST_ERRORS_LISTED) errors.push(error);
  });
  const exclusions = conversion.exclusions();
  const [doubts, overrides] = [conversion.warnings(), conversion.appliedOverrides()];
  const idle = overrides.filter(({ effect }) => effect === 'stillExcluded').length;
  const [unknown, empty] = [conversion.unknownMaterials(), conversion.readyWithoutOperations()];
  const lacking = columnsNotGiven(extract).join(', ');
  const notes = [
    ...warnings,
    settings.plants.length === 0 &&
      `plant-mappings has no row for the source ${source}, so every plant is out of scope.`,
    unknown > 0 && `${unknown} material assignments name a material that MARA lacks. They are kept, unjudged.`,
    lacking !== '' && `The extract has no column ${lacking}, so no material is left out on that account.`,
    idle > 0 && `${idle} recipes that recipe-overrides includes are left out for another reason.`,
    empty > 0 && `${empty} ready recipes have no operation.`,
    errors.length === MOST_ERRORS_LISTED && `Only the first ${MOST_ERRORS_LISTED} errors are listed.`,
    ignored.length > 0 &&
      `Ignored: ${ignored.slice(0, MOST_IGNORED_LISTED).join(', ').slice(0, 2000)}${ignored.length > MOST_IGNORED_LISTED ? ' and more' : ''}.`,
  ];
  const record = {
    id,
    ...terms,
    reconciliation: conversion.reconciliation(),
    exclusions: counted(exclusions.flatMap(({ codes }) => codes)),
    errors: byRule,
    warnings: counted(doubts.map(({ rule }) => rule)),
    overrides: counted(overrides.map(({ effect }) => effect)),
    rulesNotApplied: rulesNotApplied(extract),
    notes: notes.filter((note) => note !== false),
    folder: `${id}/${randomUUID()}`,
    conventions: { ...(decimal && { decimal }), ...(dateOrder && { dateOrder }) },
  };

  await keepAlive();
  const register = await registerGroups(services.storage, source, conversion.groups());
  const { zip, ready } = zipResults(conversion, record, { exclusions, errors, warnings: doubts, overrides, register });
  await keepAlive();
  await services.conversions.finish(record, {
    ...{ zip, exclusions, errors, remarks: { warnings: doubts, overrides, ready } },
    ...{ extract: payload.bytes, heldBack: zipHeldBack(conversion) },
  });
}

function counted(names: readonly string[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const name of names.toSorted()) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

async function settingsOf({ config }: RecipeServices, source: string, asOf: string): Promise<ConversionSettings> {
  const reader = await config.reader();
  return {
    asOf,
    plants: await reader.rows(plantMappings, source),
    values: await reader.rows(valueMappings, source),
    statuses: await reader.rows(activeStatuses, source),
    materialTypes: await reader.rows(materialTypes, source),
    overrides: await reader.rows(recipeOverrides, source),
    options: await reader.row(recipeSources, source),
  };
}
