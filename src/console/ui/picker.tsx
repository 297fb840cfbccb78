import type { VNode } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import { api } from '../api.ts';

export type Catalogue = 'accounts' | 'products';

const PAUSE_MS = 150;

/** A choice reads "Name (ID)". Anything else is taken for an id. */
export function idIn(text: string): string {
  return /\(([^()]+)\)\s*$/.exec(text)?.[1] ?? text.trim();
}

export function labelOf(id: string | null | undefined, name?: string | null): string {
  return id && name && idIn(`(${id})`) === id ? `${name} (${id})` : (id ?? '');
}

export async function choicesFor(from: Catalogue, q: string): Promise<{ id: string; name: string }[]> {
  return q.trim() ? (await api.page(`GET /api/${from}`, { query: { q: q.slice(0, 200), limit: 10 } })).items : [];
}

interface PickerProps {
  from: Catalogue;
  label: string;
  value: string;
  name?: string;
  describedBy?: string | undefined;
  onText(text: string): void;
}

/** Finds an account or product by name. The list is the browser's own, so it works by keyboard and on a phone. */
export function Picker({ from, label, value, name, describedBy, onText }: PickerProps): VNode {
  const id = useId();
  const [choices, setChoices] = useState<string[]>([]);
  const [typed, setTyped] = useState('');
  const latest = useRef({ value, onText });
  latest.current = { value, onText };
  const input = useRef<HTMLInputElement>(null);
  /** Leaving the field takes the only choice that is left. */
  const settle = ([only, ...others]: readonly string[]): void => {
    if (only && others.length === 0 && latest.current.value === typed && document.activeElement !== input.current)
      latest.current.onText(only);
  };
  useEffect(() => {
    let isWanted = true;
    const look = async (): Promise<void> => {
      const found = idIn(typed) === typed.trim() ? await choicesFor(from, typed).catch(() => []) : [];
      const labels = found.map((each) => labelOf(each.id, each.name));
      // An id that was typed whole is meant as it is, whatever else starts with it.
      const exact = found.filter((each) => each.id === typed.trim()).map((each) => labelOf(each.id, each.name));
      if (!isWanted) return;
      setChoices(labels);
      settle(exact.length > 0 ? exact : labels);
    };
    const timer = setTimeout(look, PAUSE_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [typed]);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...{ id, name, value }}
        ref={input}
        list={`${id}-choices`}
        autocomplete="off"
        aria-describedby={describedBy}
        onInput={({ currentTarget }) => {
          setChoices([]);
          setTyped(currentTarget.value);
          onText(currentTarget.value);
        }}
        onBlur={() => settle(choices)}
      />
      <datalist id={`${id}-choices`}>
        {choices.map((choice) => (
          <option value={choice} />
        ))}
      </datalist>
    </div>
  );
}
