import type { ComponentChildren } from 'preact';
import { type Done, isDone } from '../../client/index.ts';
import { hrefOf } from '../address.ts';
import { may } from '../session.ts';
import { Card, Notice } from './layout.tsx';
import { Loaded, useLoad, Waiting } from './loading.tsx';

interface State {
  id: string;
  status: string;
  error: { message: string } | null;
}

/** Follows a job, and shows its result once it is done. */
export function Job<Result extends State>({
  id,
  read,
  children,
}: {
  id: string;
  read(): Promise<Result>;
  children(result: Done<Result>): ComponentChildren;
}): ComponentChildren {
  const job = useLoad(id, read, ({ status }) => status === 'running' && 700);
  return (
    <Loaded from={job}>
      {(result) =>
        isDone(result) ? (
          children(result)
        ) : (
          <Card>
            {result.status === 'running' && <Waiting>It is running. You can leave this page and come back.</Waiting>}
            {result.error && (
              <Notice tone={result.status === 'running' ? 'warn' : 'bad'}>
                {result.error.message}{' '}
                {may('ops', 'ops.read') && <a href={hrefOf('message', result.id)}>Open its message</a>}
              </Notice>
            )}
          </Card>
        )
      }
    </Loaded>
  );
}
