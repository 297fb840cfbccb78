export { Client, type Download, type List, type Reply } from './client.ts';
export type {
  Answer,
  Body,
  Call,
  CallArguments,
  Item,
  ListRoute,
  Page,
  Query,
  Route,
  Schemas,
  Unreadable,
} from './contract.ts';
export { ApiError, NoAnswerError, type Problem } from './errors.ts';
export { preferenceFor, resultOfJob } from './jobs.ts';
export { type Done, type Having, having, isDone } from './narrowing.ts';
export type { ClientOptions, TokenSource } from './transport.ts';
