import type { VNode } from 'preact';
import { useId } from 'preact/hooks';
import { inWords } from '../../format.ts';
import { type Catalogue, Picker } from '../../ui/picker.tsx';
import { Findings } from '../quote-lines.tsx';
import type { Finding } from './draft.ts';

interface InputProps {
  name: string;
  label?: string;
  value: string;
  /** All of its line or header. It shows its own. */
  findings?: readonly Finding[];
  kind?: 'date' | 'figure' | Catalogue | undefined;
  placeholder?: string | null | undefined;
  choices?: readonly string[] | undefined;
  onText(text: string): void;
}

export const fieldOf = ({ field }: Finding): string => field.replace(/\W.*/, '');

/** A field with its findings beside it. */
export function Input({
  name,
  label = inWords(name),
  value,
  findings = [],
  kind,
  placeholder,
  choices,
  onText,
}: InputProps): VNode {
  const id = useId();
  const own = findings.filter((finding) => fieldOf(finding) === name);
  const describedBy = own.length > 0 ? `${id}-findings` : undefined;
  return (
    <div class={`checked ${name}`}>
      {kind === 'accounts' || kind === 'products' ? (
        <Picker from={kind} {...{ label, value, describedBy, onText }} />
      ) : (
        <div class="field">
          <label for={id}>{label}</label>
          <input
            {...{ id, value }}
            type={kind === 'date' ? ('date' as 'text') : 'text'}
            inputMode={kind === 'figure' ? 'decimal' : undefined}
            placeholder={placeholder ?? undefined}
            list={choices && `${id}-choices`}
            autocomplete="off"
            aria-describedby={describedBy}
            onInput={({ currentTarget }) => onText(currentTarget.value)}
          />
          {choices && (
            <datalist id={`${id}-choices`}>
              {choices.map((choice) => (
                <option value={choice} />
              ))}
            </datalist>
          )}
        </div>
      )}
      <div id={`${id}-findings`}>
        <Findings of={own} />
      </div>
    </div>
  );
}
