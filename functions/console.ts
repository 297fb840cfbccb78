import * as z from 'zod';
import { consoleFile, signInOf, signInSchema } from '../src/platform/http/console-files.ts';
import { type AppRoute, route } from './route.ts';

export const consoleRoutes: AppRoute[] = [
  route({
    name: 'getConsole',
    method: 'GET',
    path: 'console',
    summary: 'The web console',
    roles: 'open',
    // The issuer sends people back here, with parameters of its own.
    query: z.looseObject({}),
    downloads: ['text/html'],
    handle: (_call, { settings }) => consoleFile(settings, 'index.html'),
  }),
  route({
    name: 'getConsoleFile',
    method: 'GET',
    path: 'console/{file}',
    summary: "One of the console's files",
    roles: 'open',
    params: z.object({ file: z.string() }),
    downloads: ['*/*'],
    refusals: [404],
    handle: ({ params }, { settings }) => consoleFile(settings, params.file),
  }),
  route({
    name: 'getSignIn',
    method: 'GET',
    path: 'sign-in',
    summary: 'Where and how the console signs people in',
    roles: 'open',
    response: signInSchema.meta({ id: 'SignIn' }),
    handle: async (_call, { settings, clock }) => ({ ...signInOf(settings), today: clock.today() }),
  }),
];
