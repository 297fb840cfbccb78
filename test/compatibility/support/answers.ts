import { createHash } from 'node:crypto';

/** An answer in the form in which a release keeps it: JSON as it is, and a file by its digest. */
export async function answerTo(app, { path, user = 'sales@example.com' }) {
  const { status, body, bytes } = await app.as(user).get(path);
  return { status, body: body || { sha256: createHash('sha256').update(bytes).digest('hex') } };
}

export async function resend(app, { path, base64, headers }) {
  const answer = await app.post(path, Buffer.from(base64, 'base64'), headers);
  if (answer.status >= 300) throw new Error(`${path} answered ${answer.text}`);
  return answer.body.id ?? answer.body.items[0].id;
}
