import { EDM_TYPES, type EntityShape } from '../../rules/index.ts';

/** The service's `$metadata`. Each type is named after the path that leads to it. */
export function edmxOf(entitySets: Record<string, EntityShape>, readOnly: readonly string[] = []): string {
  const describe = (name: string, { fields, navigations }: EntityShape): string => {
    const links = Object.entries(navigations);
    const members = [
      ...Object.entries(fields).map(([field, kind]) => `<Property Name="${field}" Type="${EDM_TYPES[kind]}"/>`),
      ...links.map(
        ([link]) =>
          `<NavigationProperty Name="${link}" Relationship="S.assoc_${name}_${link}" FromRole="From" ToRole="To"/>`,
      ),
    ];
    const related = links.map(
      ([link, { to, isMany }]) =>
        `<Association Name="assoc_${name}_${link}"><End Type="S.${name}" Multiplicity="1" Role="From"/><End Type="S.${name}_${link}" Multiplicity="${isMany ? '*' : '1'}" Role="To"/></Association>${describe(`${name}_${link}`, to)}`,
    );
    return `<EntityType Name="${name}">${members.join('')}</EntityType>${related.join('')}`;
  };
  const container = `<EntityContainer Name="Entities">${Object.keys(entitySets)
    .map(
      (name) =>
        `<EntitySet Name="${name}" EntityType="S.${name}Type"${readOnly.includes(name) ? ' sap:updatable="false"' : ''}/>`,
    )
    .join('')}</EntityContainer>`;
  const types = Object.entries(entitySets).map(([name, shape]) => describe(`${name}Type`, shape));
  return `<?xml version="1.0" encoding="utf-8"?><edmx:Edmx Version="1.0" xmlns:sap="http://www.sap.com/Protocols/SAPData" xmlns:edmx="http://schemas.microsoft.com/ado/2007/06/edmx"><edmx:DataServices><Schema Namespace="S" xmlns="http://schemas.microsoft.com/ado/2008/09/edm">${types.join('')}${container}</Schema></edmx:DataServices></edmx:Edmx>`;
}
