import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';

export type JsonSchema = z.core.JSONSchema.BaseSchema;

type Conversion = z.core.ToJSONSchemaParams;

const PARAMETERS: Conversion = { io: 'input' };

const BODY: Conversion = {
  io: 'input',
  override({ jsonSchema }) {
    spellOutKeys(jsonSchema);
    // Generators take a field with a default for one that is always there, and would make callers send it.
    const { default: value, description } = jsonSchema;
    delete jsonSchema.default;
    if (value === undefined || value === null) return;
    jsonSchema.description = [description, `By default, ${JSON.stringify(value)}.`].filter(Boolean).join(' ');
  },
};

const ANSWER: Conversion = {
  io: 'output',
  // What a transform makes is unknown to Zod. Follow it with `.pipe()`; a test finds the fields that lack one.
  unrepresentable: 'any',
  override({ jsonSchema }) {
    spellOutKeys(jsonSchema);
    delete jsonSchema.default;
    // A later release may add fields, and a caller that checks answers must not refuse them.
    if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
    if (jsonSchema.format === 'decimal') jsonSchema.type = 'string';
  },
};

/** Linters and generators know the keys of a record only if each is a property. */
function spellOutKeys(record: JsonSchema): void {
  const { propertyNames, required, additionalProperties: value } = record;
  if (!propertyNames || !required || !value) return;
  record.properties = Object.fromEntries(required.map((key) => [key, value]));
  record.additionalProperties = false;
  delete record.propertyNames;
}

/** Turns Zod schemas into those of one OpenAPI document, and collects the ones that `.meta({ id })` names. */
export class JsonSchemas {
  readonly named: Record<string, JsonSchema> = {};

  ofParameters(schema: z.ZodType): JsonSchema {
    return this.convert(schema, PARAMETERS);
  }

  ofBody(schema: z.ZodType): JsonSchema {
    return this.convert(schema, BODY);
  }

  ofAnswer(schema: z.ZodType): JsonSchema {
    return this.convert(schema, ANSWER);
  }

  private convert(schema: z.ZodType, conversion: Conversion): JsonSchema {
    const json = JSON.stringify(z.toJSONSchema(schema, conversion)).replaceAll('"#/$defs/', '"#/components/schemas/');
    const { $schema: _, $defs = {}, ...own }: JsonSchema = JSON.parse(json);
    for (const [name, definition] of Object.entries($defs)) {
      this.named[name] ??= definition;
      if (!isDeepStrictEqual(this.named[name], definition))
        throw new Error(`Two schemas are named ${name}, or it differs between a request and an answer. Name each.`);
    }
    return own;
  }
}
