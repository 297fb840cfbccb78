import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

// On a first run Vitest takes the largest files first. These are small, and wait long for locks and time-outs.
const WAITERS = /\/(queues\/contract|thorough\/(start|sweep))\.test\.ts$/;

class WaitersFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => (WAITERS.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((one, other) => rank(one) - rank(other));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/{reference,browser,release,thorough,chaos}/**'],
    globalSetup: 'test/support/build.ts',
    setupFiles: 'test/support/seed.ts',
    // A file may run an app of its own, and spends much of its time waiting for it.
    maxWorkers: 5,
    // A worker keeps its libraries and its Azurite from file to file. So a test leaves no global changed.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    sequence: { sequencer: WaitersFirst },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 40_000, interval: 100 } },
  },
});
