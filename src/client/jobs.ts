import { ApiError } from './errors.ts';

/** Above this size, the console and `qts` have a file worked on as a job. */
const LARGEST_AT_ONCE = 256 * 1024;

export function preferenceFor(bytes: number): { Prefer?: string } {
  return bytes > LARGEST_AT_ONCE ? { Prefer: 'respond-async' } : {};
}

interface FileJob<Result> {
  status: string;
  progress: { done: number; total: number } | null;
  error: { code: string; message: string } | null;
  errors: { path: string; message: string }[];
  result: Result | null;
}

/** Follows a job on a file to its result. One that fails is thrown as the refusal that the same request would have got. */
export async function resultOfJob<Result>(
  read: () => Promise<FileJob<Result>>,
  onProgress?: (done: number, total: number) => void,
): Promise<Result> {
  for (let pause = 200; ; pause = Math.min(pause * 1.5, 1000)) {
    const { status, progress, error, errors, result } = await read();
    if (progress) onProgress?.(progress.done, progress.total);
    if (result) return result;
    if (status !== 'running') {
      const { code = '', message: detail = '' } = error ?? {};
      throw new ApiError(422, {
        type: 'about:blank',
        title: 'The job has failed',
        status: 422,
        code,
        detail,
        errors,
        correlationId: '',
      });
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
