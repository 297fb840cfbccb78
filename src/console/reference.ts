import { accessToken, resumeSession } from './session.ts';

interface Request {
  url: string;
  headers: Record<string, string>;
}

declare const SwaggerUIBundle: (options: object) => unknown;

// Whoever has signed in to the console in this tab tries calls as themselves.
await resumeSession().catch(() => false);
SwaggerUIBundle({
  url: '/api/openapi.json',
  dom_id: '#reference',
  docExpansion: 'none',
  filter: true,
  validatorUrl: null,
  async requestInterceptor(request: Request): Promise<Request> {
    const token = new URL(request.url, location.href).origin === location.origin && (await accessToken());
    if (token) request.headers.Authorization ??= `Bearer ${token}`;
    return request;
  },
});
