import { createHash } from 'node:crypto';
import manifest from '../../../infra/entra-app.json' with { type: 'json' };
import { entraRole } from '../../platform/http/auth.ts';

const LONGEST_ROLE = 120;

export interface AppRole {
  id: string;
  value: string;
  displayName: string;
  description: string;
  allowedMemberTypes: string[];
  isEnabled: boolean;
}

/** The manifest's roles, and those that narrow a right to one business unit or table. */
export function wantedRoles(businessUnits: readonly string[], tables: readonly string[]): AppRole[] {
  const all = [
    ...manifest.appRoles,
    ...businessUnits.flatMap((unit) => [
      narrowRole(`pricing.read.${unit}`, `Read the price guidance of ${unit}`),
      narrowRole(`pricing.write.${unit}`, `Store the sales of ${unit}, and start its runs`),
    ]),
    ...tables.map((table) => narrowRole(`config.write.${table}`, `Change the table ${table}`)),
  ];
  return all.filter(({ value }, at) => all.findIndex((role) => role.value === value) === at);
}

function narrowRole(role: string, description: string): AppRole {
  const value = entraRole(role);
  if (value.length > LONGEST_ROLE)
    throw new Error(
      `The role ${value} is longer than Entra ID's ${LONGEST_ROLE} characters. Shorten the name, or grant the role that ends in *.`,
    );
  // From its value, so that every tenant has the same id for it.
  const id = createHash('sha256')
    .update(value)
    .digest('hex')
    .replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
  return { id, value, displayName: role, description, allowedMemberTypes: ['User', 'Application'], isEnabled: true };
}
