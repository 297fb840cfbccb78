// The part of `@azure/functions-core` that the library uses. In Azure, the Node worker supplies that module.

export interface Binding {
  type: string;
  direction: string;
  name?: string;
  route?: string;
  methods?: string[];
  authLevel?: string;
  schedule?: string;
  queueName?: string;
  connection?: string;
}

export type Callback = (...inputs: unknown[]) => unknown;
export type HostLog = (level: string, category: string, message: string) => void;

export interface FunctionMetadata {
  name: string;
  bindings: Record<string, Binding>;
}

export interface TypedData {
  string?: string;
  json?: string;
  bytes?: Uint8Array;
  http?: HttpData;
}

interface HttpData {
  method?: string;
  url?: string;
  statusCode?: string;
  headers?: Record<string, string>;
  params?: Record<string, string>;
  query?: Record<string, string>;
  body?: TypedData;
}

export interface ProgrammingModel {
  getCapabilities(own: Record<string, string>): Promise<Record<string, string>>;
  getInvocationModel(context: {
    invocationId: string;
    metadata: FunctionMetadata;
    request: { inputData: { name: string; data: TypedData }[]; triggerMetadata: Record<string, TypedData> };
    log: HostLog;
  }): {
    getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
    invokeFunction(context: unknown, inputs: unknown[], callback: Callback): Promise<unknown>;
    getResponse(context: unknown, result: unknown): Promise<{ returnValue?: TypedData | null }>;
  };
}

export interface CoreApi {
  setProgrammingModel(model: ProgrammingModel): void;
  registerFunction(metadata: FunctionMetadata, callback: Callback): void;
  registerHook(name: string, callback: Callback): void;
  log: HostLog;
}
