import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import type { Call, CallArguments, Route } from '../../client/index.ts';
import type { Query } from '../address.ts';
import { save } from '../api.ts';
import { inWords } from '../format.ts';
import { Loaded, useAction, useLoad } from './loading.tsx';

export type Values = Record<string, string>;

interface FieldProps {
  name: string;
  label?: string;
  value?: string | undefined;
  /** With these it is a choice. */
  options?: readonly string[] | undefined;
  /** What no choice is called. */
  none?: string;
  type?: 'text' | 'date' | 'datetime-local' | 'search' | 'area';
  required?: boolean;
  readOnly?: boolean;
  hint?: string | undefined;
}

export function Field({
  name,
  label = inWords(name),
  value = '',
  options,
  none,
  type = 'text',
  hint,
  ...flags
}: FieldProps): VNode {
  const id = useId();
  const shared = { id, name, ...flags, 'aria-describedby': hint && `${id}-hint` };
  return (
    <div class={`field ${type}`}>
      <label for={id}>{label}</label>
      {options && !flags.readOnly ? (
        <select {...shared}>
          {none !== undefined && <option value="">{none}</option>}
          {options.map((option) => (
            <Choice option={option} isChosen={option === value} />
          ))}
        </select>
      ) : type === 'area' ? (
        <textarea {...shared} defaultValue={value} spellcheck={false} />
      ) : (
        <input {...shared} type={type as 'text'} defaultValue={value} autocomplete="off" />
      )}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

/** As a default, so that drawing the form again does not undo what someone has chosen. */
function Choice({ option, isChosen }: { option: string; isChosen: boolean }): VNode {
  return (
    <option value={option} {...{ defaultSelected: isChosen }}>
      {/^[a-z]+(_[a-z]+)+$/.test(option) ? inWords(option) : option}
    </option>
  );
}

function submitted(act: (values: Values) => void): (event: SubmitEvent) => void {
  return (event) => {
    event.preventDefault();
    const entries = [...new FormData(event.target as HTMLFormElement)];
    act(Object.fromEntries(entries.flatMap(([name, value]) => (typeof value === 'string' ? [[name, value]] : []))));
  };
}

/** A row of fields and one button. It starts afresh when the URL's values change. */
export function Filters({
  of,
  button = 'Search',
  onApply,
  children,
}: {
  of: Query;
  button?: string;
  onApply(values: Values): void;
  children: ComponentChildren;
}): VNode {
  return (
    <form class="filters" key={JSON.stringify(of)} onSubmit={submitted(onApply)}>
      {children}
      <button type="submit">{button}</button>
    </form>
  );
}

interface DialogProps {
  title: string;
  /** The words on the button that does it; with none, it can only be closed. */
  confirm?: string | false | undefined;
  isDanger?: boolean;
  onConfirm(values: Values): Promise<unknown>;
  onClose(): void;
  children: ComponentChildren;
}

/** The browser's own dialog keeps the focus inside, closes on Escape, and gives the focus back. */
export function Dialog({ title, confirm, isDanger, onConfirm, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const action = useAction();
  useEffect(() => {
    const opener = document.activeElement;
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLElement>('input:not([readonly]), select, textarea')?.focus();
    return () => void setTimeout(() => opener instanceof HTMLElement && opener.focus());
  }, []);
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form onSubmit={submitted((values) => confirm && action.run(() => onConfirm(values)))}>
        <h2>{title}</h2>
        {children}
        {action.trouble}
        <div class="actions">
          <button type="button" onClick={onClose}>
            {confirm ? 'Cancel' : 'Close'}
          </button>
          {confirm && (
            <button type="submit" class={isDanger ? 'danger' : 'primary'} aria-disabled={action.isBusy}>
              {confirm}
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}

/** A button that asks first. */
export function Ask({
  button,
  isPrimary,
  onConfirm,
  ...dialog
}: Omit<DialogProps, 'onClose'> & { button: string; isPrimary?: boolean }): VNode {
  const [isOpen, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <button type="button" class={isPrimary ? 'primary' : undefined} onClick={() => setOpen(true)}>
        {button}
      </button>
      {isOpen && <Dialog {...dialog} onClose={close} onConfirm={(values) => onConfirm(values).then(close)} />}
    </>
  );
}

/** Shows what an action would do. It loads when it is drawn, so a dialog asks only once it is open. */
export function Preview<Data>({
  of,
  children,
}: {
  of(): Promise<Data>;
  children(data: Data): ComponentChildren;
}): VNode {
  return <Loaded from={useLoad('preview', of)}>{children}</Loaded>;
}

/** A button that acts at once, and shows a refusal beside itself. */
export function Do({
  act,
  about,
  isPrimary,
  children,
}: {
  act(): Promise<unknown>;
  /** What it acts on. A refusal is shown only until that changes. */
  about?: unknown;
  isPrimary?: boolean;
  children: ComponentChildren;
}): VNode {
  const action = useAction();
  const tried = useRef(about);
  const run = (): unknown => {
    tried.current = about;
    return action.run(act);
  };
  return (
    <>
      <button type="button" class={isPrimary ? 'primary' : undefined} aria-disabled={action.isBusy} onClick={run}>
        {children}
      </button>
      {tried.current === about && action.trouble}
    </>
  );
}

export function Download<R extends Route>({
  route,
  children = 'Download',
  call,
}: {
  route: R;
  call?: Call<NoInfer<R>>;
  children?: ComponentChildren;
}): VNode {
  return <Do act={() => save(route, ...([call] as CallArguments<R>))}>{children}</Do>;
}

/** The input covers the whole area, so the browser itself takes a file that is dropped on it. */
export function FileDrop({
  label,
  file,
  onFile,
}: {
  label: string;
  file: File | undefined;
  onFile(file: File): void;
}): VNode {
  const take = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const chosen = input.files?.[0];
    // So that the same file can be chosen again once it has been corrected.
    input.value = '';
    if (chosen) onFile(chosen);
  };
  return (
    <label class="drop">
      <strong>{file?.name ?? label}</strong>
      <span>{file ? 'Drop or choose another file' : 'Drop it here, or choose a file'}</span>
      <input type="file" aria-label={label} onChange={take} />
    </label>
  );
}

/** For a file that does not show how it is to be read. */
export function FileOptions({ of }: { of: Values }): VNode {
  return (
    <>
      <Field
        name="decimal"
        label="Decimal mark"
        options={['point', 'comma']}
        none="As the file shows"
        value={of.decimal}
      />
      <Field name="dateOrder" options={['dmy', 'mdy']} none="As the file shows" value={of.dateOrder} />
    </>
  );
}
