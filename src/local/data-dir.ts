import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Two stores on one folder would overwrite each other's data. Answers how to give the folder back. */
export async function claimDataDir(folder: string): Promise<() => Promise<void>> {
  const lock = join(folder, 'owner.pid');
  await mkdir(folder, { recursive: true });
  const owner = Number(await readFile(lock, 'utf8').catch(() => ''));
  if (owner && owner !== process.pid && isRunning(owner)) {
    throw new Error(
      `Process ${owner} is using ${folder}. Stop it, or choose another --data-dir. If that process is something else, delete ${lock}.`,
    );
  }
  await writeFile(lock, String(process.pid));
  return () => rm(lock, { force: true });
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
