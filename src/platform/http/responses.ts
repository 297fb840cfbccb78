import { randomUUID } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { Problem } from './problem.ts';

const MOST_FAULTS_LISTED = 1000;

/** The caller's own id where it is safe to repeat in a header and a log; otherwise a new one. */
export function correlationIdFrom(given: string | null | undefined): string {
  return given && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

export function standardHeaders(correlationId: string): Record<string, string> {
  return { 'X-Correlation-Id': correlationId, 'X-Content-Type-Options': 'nosniff', 'Cache-Control': 'no-store' };
}

export interface ProblemResponse {
  status: number;
  headers: Record<string, string>;
  body: string;
}

/** The one place where an error becomes an answer. Only a Problem's own words leave the process. */
export function problemResponse(error: unknown, correlationId: string): ProblemResponse {
  const { status, code, message, particulars } =
    error instanceof Problem
      ? error
      : new Problem(500, 'INTERNAL_ERROR', 'This is a fault on our side. Give an operator the correlation id.');
  const { errors = [], members, headers } = particulars;
  const cut =
    errors.length > MOST_FAULTS_LISTED ? ` The first ${MOST_FAULTS_LISTED} of ${errors.length} are listed.` : '';
  const document = {
    type: 'about:blank',
    title: STATUS_CODES[status],
    status,
    code,
    detail: message + cut,
    errors: errors.slice(0, MOST_FAULTS_LISTED),
    ...members,
    correlationId,
  };
  return {
    status,
    headers: { ...headers, 'Content-Type': 'application/problem+json' },
    body: JSON.stringify(document),
  };
}
