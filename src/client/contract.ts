import type { Routes, Schemas } from './routes.generated.ts';

// `npm run types` writes that file from the routes, so a new route needs no edit here.

export type { Schemas };

/** A method and a path, as in 'GET /api/quotes/{id}'. */
export type Route = keyof Routes;

/** All that a route takes: params, query, body, headers and signal. */
export type Call<R extends Route> = Routes[R]['call'];
export type CallArguments<R extends Route> = object extends Call<R> ? [call?: Call<R>] : [call: Call<R>];
export type Query<R extends Route> = NonNullable<Call<R>['query']>;
/** What a route takes as JSON. */
export type Body<R extends Route> = Exclude<Call<R>['body'], Uint8Array | Blob | string | undefined>;

/** What a route answers in JSON. */
export type Answer<R extends Route> = Routes[R]['answer'];

/** The routes that take a cursor. */
export type ListRoute = {
  [R in Route]: [Page<R>] extends [never]
    ? never
    : Call<R>['query'] extends undefined
      ? never
      : 'cursor' extends keyof Query<R>
        ? R
        : never;
}[Route];
export type Page<R extends Route> = Extract<Answer<R>, { items: unknown[]; next: string | null }>;
export type Item<R extends Route> = Page<R>['items'][number];

/** A row that a list has passed over, because it could not be read. */
export type Unreadable = Schemas['UnreadableRecord'];
