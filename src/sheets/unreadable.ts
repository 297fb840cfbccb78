import { type Fault, Problem } from '../platform/problem.ts';

export function unreadable(detail: string, errors?: readonly Fault[]): Problem {
  return new Problem(400, 'UNREADABLE_FILE', detail, { errors });
}
