import { randomUUID } from 'node:crypto';
import Module, { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Binding, Callback, CoreApi, FunctionMetadata, HostLog, ProgrammingModel, TypedData } from './core-api.ts';

export interface HostedFunction {
  name: string;
  trigger: Binding;
  /** With HTTP streaming, where the worker takes requests. */
  httpUri: string | undefined;
  invoke(
    input: TypedData,
    triggerMetadata?: Record<string, TypedData>,
    invocationId?: string,
  ): Promise<TypedData | undefined>;
}

/** Loads the deployed bundle as Azure's Node worker does, and answers the functions that it registers. */
export async function loadBundle(
  bundle: string,
  hookData: Record<string, unknown>,
  write: (line: string) => void,
): Promise<HostedFunction[]> {
  const log: HostLog = (_level, _category, message) => write(message);
  const registered: { metadata: FunctionMetadata; callback: Callback }[] = [];
  const startHooks: Callback[] = [];
  let model: ProgrammingModel | undefined;
  requireWithCore(bundle, {
    setProgrammingModel: (given) => {
      model = given;
    },
    registerFunction: (metadata, callback) => registered.push({ metadata, callback }),
    registerHook: (name, callback) => {
      if (name !== 'appStart') throw new Error(`The local host does not run ${name} hooks`);
      startHooks.push(callback);
    },
    log,
  });
  for (const hook of startHooks) await hook({ hookData, appHookData: hookData, functionAppDirectory: dirname(bundle) });
  const library = model;
  if (!library) throw new Error(`${bundle} registers no functions`);
  const { HttpUri: httpUri } = await library.getCapabilities({});
  return registered.map(({ metadata, callback }) => ({ ...hosted(library, metadata, callback, log), httpUri }));
}

function requireWithCore(bundle: string, core: CoreApi): void {
  const original = Module.prototype.require;
  Module.prototype.require = new Proxy(original, {
    apply: (target, self, args) => (args[0] === '@azure/functions-core' ? core : Reflect.apply(target, self, args)),
  });
  try {
    createRequire(import.meta.url)(bundle);
  } finally {
    Module.prototype.require = original;
  }
}

function hosted(
  library: ProgrammingModel,
  metadata: FunctionMetadata,
  callback: Callback,
  log: HostLog,
): Omit<HostedFunction, 'httpUri'> {
  const found = Object.entries(metadata.bindings).find(([, { type }]) => type.endsWith('Trigger'));
  if (!found) throw new Error(`The function ${metadata.name} has no trigger`);
  const [name, trigger] = found;
  return {
    name: metadata.name,
    trigger,
    async invoke(data, triggerMetadata = {}, invocationId = randomUUID()) {
      const request = { inputData: [{ name, data }], triggerMetadata };
      const invocation = library.getInvocationModel({ invocationId, metadata, request, log });
      const { context, inputs } = await invocation.getArguments();
      const result = await invocation.invokeFunction(context, inputs, callback);
      return (await invocation.getResponse(context, result)).returnValue ?? undefined;
    },
  };
}
