import type { Command } from 'commander';
import { runs } from '../command.ts';
import { table } from '../output.ts';

export function addDoctor(qts: Command): void {
  const doctor = qts
    .command('doctor')
    .description('check an installation: settings, storage, queues, SAP and configuration');
  runs(doctor, 'doctor --url https://qts.example.com --resource api://quote-to-ship', async (api) => {
    const data = await api.call('GET /api/ops/diagnostics');
    const rows = data.checks.map(({ status, name, detail }) => ({ status, check: name, detail }));
    return {
      data,
      ok: data.ok,
      lines: [...table(rows), data.ok ? 'No check failed.' : 'Correct what failed, and run this again.'],
    };
  });
}
