const LARGE = 4 * 1024 * 1024;

/**
 * V8 lets the heap grow to four times what is in use before it collects. With a large file in use, that is more than an
 * instance has. This holds for the rest of the process's life, and costs some time in collections.
 */
export function expectBytes(ofFile: number): void {
  if (ofFile > LARGE) process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=40');
}
