import standard from '../../vitest.config.js';

// The time limit is there to end a test that hangs. Several of these need two to four minutes on a busy machine.
export default { test: { ...standard.test, include: ['test/thorough/*.test.ts'], exclude: [], testTimeout: 600_000 } };
