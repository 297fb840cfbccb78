import * as z from 'zod';
import { EDM_TYPES, type EntityShape } from '../rules/index.ts';

const LISTS = [
  'Schema',
  'EntityType',
  'Property',
  'NavigationProperty',
  'Association',
  'End',
  'EntityContainer',
  'EntitySet',
  'ActionImport',
];
const localName = z.string().transform((qualified) => qualified.replace(/.*\./, ''));
const list = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodDefault<z.ZodArray<z.ZodObject<Shape>>> =>
  z.array(z.object(shape)).default([]);

const schemasSchema = list({
  EntityType: list({
    Name: z.string(),
    Property: list({ Name: z.string(), Type: z.string() }),
    NavigationProperty: list({ Name: z.string(), Relationship: localName, ToRole: z.string() }),
  }),
  Association: list({ Name: z.string(), End: list({ Role: z.string(), Type: localName, Multiplicity: z.string() }) }),
  EntityContainer: list({
    EntitySet: list({ Name: z.string(), EntityType: localName, updatable: z.string().optional() }),
  }),
});

const v4SchemasSchema = list({
  EntityType: list({ Name: z.string(), Property: list({ Name: z.string(), MaxLength: z.string().optional() }) }),
  EntityContainer: list({
    EntitySet: list({ Name: z.string(), EntityType: localName }),
    ActionImport: list({ Name: z.string() }),
  }),
});

async function schemasIn(edmx: string): Promise<unknown> {
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ...{ ignoreAttributes: false, attributeNamePrefix: '', removeNSPrefix: true, processEntities: false },
    isArray: (name, _path, _isLeaf, isAttribute) => !isAttribute && LISTS.includes(name),
  });
  try {
    return parser.parse(edmx).Edmx?.DataServices?.Schema;
  } catch {
    return undefined;
  }
}

export interface V4Model {
  /** Each set's properties, by their names in lower case. */
  sets: Map<string, Map<string, { name: string; maxLength: number | undefined }>>;
  actions: string[];
}

/** Undefined if it is no `$metadata` document. */
export async function v4ModelOf(edmx: string): Promise<V4Model | undefined> {
  const schemas = v4SchemasSchema.safeParse(await schemasIn(edmx)).data ?? [];
  const containers = schemas.flatMap((schema) => schema.EntityContainer);
  const types = schemas.flatMap((schema) => schema.EntityType);
  const sets: V4Model['sets'] = new Map();
  for (const set of containers.flatMap((container) => container.EntitySet)) {
    const properties = types.find((type) => type.Name === set.EntityType)?.Property ?? [];
    sets.set(
      set.Name,
      new Map(
        properties.map(({ Name: name, MaxLength }) => [
          name.toLowerCase(),
          { name, maxLength: Number(MaxLength) || undefined },
        ]),
      ),
    );
  }
  return sets.size > 0
    ? { sets, actions: containers.flatMap((each) => each.ActionImport).map(({ Name }) => Name) }
    : undefined;
}

export type EntitySets = Map<string, EntityShape<string> & { isReadOnly: boolean }>;

/** The entity sets of an OData V2 `$metadata` document; none if it is no such document. */
export async function entitySetsOf(edmx: string): Promise<EntitySets> {
  const schemas = schemasSchema.safeParse(await schemasIn(edmx)).data ?? [];
  const kinds = new Map(Object.entries(EDM_TYPES).map(([kind, edm]) => [edm, kind]));
  const entityTypes = schemas.flatMap((schema) => schema.EntityType);
  const associations = new Map(schemas.flatMap((schema) => schema.Association).map(({ Name, End }) => [Name, End]));

  const shapes = new Map<string, EntityShape<string>>();
  for (const { Name, Property } of entityTypes) {
    const fields = Object.fromEntries(Property.map((each) => [each.Name, kinds.get(each.Type) ?? each.Type]));
    shapes.set(Name, { fields, navigations: {} });
  }
  for (const { Name, NavigationProperty } of entityTypes) {
    for (const navigation of NavigationProperty) {
      const end = associations.get(navigation.Relationship)?.find(({ Role }) => Role === navigation.ToRole);
      const [from, to] = [shapes.get(Name), shapes.get(end?.Type ?? '')];
      if (from && to) from.navigations[navigation.Name] = { to, isMany: end?.Multiplicity === '*' };
    }
  }
  const sets = schemas.flatMap((schema) => schema.EntityContainer).flatMap((container) => container.EntitySet);
  return new Map(
    sets.flatMap(({ Name, EntityType, updatable }) => {
      const shape = shapes.get(EntityType);
      return shape ? [[Name, { ...shape, isReadOnly: updatable === 'false' }] as const] : [];
    }),
  );
}

/** What we expect of an entity and SAP's type lacks or has otherwise, as paths. */
export function differences(ours: EntityShape<string>, saps: EntityShape<string>, path = ''): string[] {
  return [
    ...Object.entries(ours.fields).flatMap(([name, kind]) => (saps.fields[name] === kind ? [] : `${path}${name}`)),
    ...Object.entries(ours.navigations).flatMap(([name, { to, isMany }]) => {
      const theirs = saps.navigations[name];
      return theirs?.isMany === isMany ? differences(to, theirs.to, `${path}${name}/`) : `${path}${name}`;
    }),
  ];
}
