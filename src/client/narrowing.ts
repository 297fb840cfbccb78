/** Those forms of an answer that can have the fields, with the fields there. */
export type Having<Of, Field extends PropertyKey> = Of extends unknown
  ? [Field] extends [keyof Of]
    ? Of & { [Name in Field]-?: Exclude<Of[Name], undefined> }
    : never
  : never;

type FieldOf<Of> = Of extends unknown ? keyof Of & string : never;

/** For an answer with two forms, such as a receipt and a dry run: the form that has this field. */
export function having<Of extends object, Field extends FieldOf<Of>>(answer: Of, field: Field): Having<Of, Field> {
  if (Object(answer)[field] === undefined) throw new Error(`The answer has no "${field}".`);
  return answer as Having<Of, Field>;
}

/** A job as it is once done. Before that, the fields of its result are absent. */
export type Done<Job> = Required<Job>;

export function isDone<Job extends { status: string }>(job: Job): job is Job & Done<Job> {
  return job.status === 'done';
}
