import type { Command } from 'commander';
import { runs } from '../command.ts';
import { askLocal } from '../connection.ts';
import { converting, pricing, uploading } from '../demo/jobs.ts';
import { selling } from '../demo/sale.ts';
import type { Tell } from '../demo/steps.ts';
import { say } from '../output.ts';

export function addDemo(qts: Command): void {
  const demo = qts
    .command('demo')
    .description(
      'follow one sale from quote to delivery, and run each job once, against a local app and its sandbox, under ids that start with DEMO',
    );
  runs<{ url: string }>(demo, 'demo', async (api, _, { json, url }) => {
    if ((await askLocal(api, '/local/sandbox/s4/deliveries')) === undefined) {
      throw new Error('The demo writes data, so it runs only against an app that "qts start" has started.');
    }
    const steps: { step: string; what: string }[] = [];
    const tell: Tell = (step, isAsExpected, what) => {
      if (!isAsExpected) throw new Error(`${step}: this did not go as it should. ${what}`);
      steps.push({ step, what });
      if (!json) say(`${step.padEnd(12)} ${what}`);
    };
    for (const step of [selling, uploading, pricing, converting]) await step(api, tell, new URL(url).origin);
    return {
      data: { steps },
      lines: ['All went as it should. "qts messages summary" and "qts config list" show more.'],
    };
  });
}
