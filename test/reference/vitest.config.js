import standard from '../../vitest.config.js';

export default { test: { ...standard.test, include: ['test/reference/*.test.ts'], exclude: [] } };
