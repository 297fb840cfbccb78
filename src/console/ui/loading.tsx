import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError, NoAnswerError, type Unreadable } from '../../client/index.ts';
import { signIn } from '../session.ts';

export interface Load<Data> {
  data?: Data;
  error?: unknown;
  reload(): void;
}

const MOST_FAULTS_SHOWN = 50;

/** Loads again when `key` changes, and after as many milliseconds as `againIn` answers. A late answer is dropped. */
export function useLoad<Data>(
  key: unknown,
  load: () => Promise<Data>,
  againIn?: (data: Data) => number | false,
): Load<Data> {
  const asked = JSON.stringify(key);
  const [state, setState] = useState<{ asked: string; data?: Data; error?: unknown }>({ asked });
  const [round, setRound] = useState(0);
  const reload = (): void => setRound((earlier) => earlier + 1);
  useEffect(() => {
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const settle = (outcome: { data?: Data; error?: unknown }): void => {
      if (!isWanted) return;
      setState({ asked, ...outcome });
      const pause = outcome.data !== undefined && againIn?.(outcome.data);
      if (pause) timer = setTimeout(reload, pause);
    };
    load().then(
      (data) => settle({ data }),
      (error: unknown) => settle({ error }),
    );
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [asked, round]);
  return { ...(state.asked === asked && state), reload };
}

export function Loaded<Data>({
  from,
  children,
}: {
  from: Load<Data>;
  children(data: Data): ComponentChildren;
}): ComponentChildren {
  if (from.error) return <Trouble error={from.error} retry={from.reload} />;
  return from.data === undefined ? <Waiting /> : children(from.data);
}

export function Waiting({ children = 'Loading…' }: { children?: ComponentChildren }): VNode {
  return (
    <p class="waiting" role="status">
      {children}
    </p>
  );
}

function wordsFor(error: unknown): string {
  if (error instanceof NoAnswerError) return 'The app did not answer. Check your connection, and try again.';
  if (error instanceof ApiError && error.code === 'TOKEN_REQUIRED') return 'Your sign-in has run out.';
  if (error instanceof ApiError && !error.problem) return `The app answered ${error.status}. Try again shortly.`;
  return String(Object(error).message ?? error);
}

export function Trouble({ error, retry }: { error: unknown; retry?(): void }): VNode {
  const { status = 0, errors: faults = [], problem } = error instanceof ApiError ? error : {};
  const correlationId = problem?.correlationId;
  return (
    <div class="notice bad" role="alert">
      <p>{wordsFor(error)}</p>
      {faults.length > 0 && (
        <ul>
          {faults.slice(0, MOST_FAULTS_SHOWN).map(({ path, message: fault }) => (
            <li>{/^Row \d/.test(fault) ? fault : `${path}: ${fault}`}</li>
          ))}
          {faults.length > MOST_FAULTS_SHOWN && <li>And {faults.length - MOST_FAULTS_SHOWN} more.</li>}
        </ul>
      )}
      {status >= 500 && correlationId && <p>Correlation id: {correlationId}</p>}
      {(status === 401 || retry) && (
        <button type="button" onClick={status === 401 ? signIn : retry}>
          {status === 401 ? 'Sign in again' : 'Try again'}
        </button>
      )}
    </div>
  );
}

/** The rows that a list has passed over. */
export function LeftOut({ rows }: { rows: readonly Unreadable[] }): VNode | null {
  if (rows.length === 0) return null;
  return (
    <div class="notice warn" role="status">
      <p>These could not be read, and are left out.</p>
      <ul>
        {rows.slice(0, MOST_FAULTS_SHOWN).map(({ id, message }) => (
          <li>
            <code>{id}</code>: {message}
          </li>
        ))}
        {rows.length > MOST_FAULTS_SHOWN && <li>And {rows.length - MOST_FAULTS_SHOWN} more.</li>}
      </ul>
    </div>
  );
}

export interface Action {
  isBusy: boolean;
  /** The last refusal, ready to be shown. */
  trouble: VNode | null;
  run(act: () => Promise<unknown>): void;
}

/** One thing at a time, so that a double click does nothing twice. */
export function useAction(): Action {
  const [state] = useState<{ isBusy: boolean; error?: unknown }>({ isBusy: false });
  const [, redraw] = useState({});
  const set = (isBusy: boolean, error?: unknown): void => redraw({ ...Object.assign(state, { isBusy, error }) });
  return {
    isBusy: state.isBusy,
    trouble: state.error ? <Trouble error={state.error} /> : null,
    run(act) {
      if (state.isBusy) return;
      set(true);
      act().then(
        () => set(false),
        (error: unknown) => set(false, error),
      );
    },
  };
}
