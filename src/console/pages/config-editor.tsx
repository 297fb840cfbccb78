import type { VNode } from 'preact';
import { type Answer, having, type Item } from '../../client/index.ts';
import { go } from '../address.ts';
import { api } from '../api.ts';
import { inWords } from '../format.ts';
import { Dialog, Field, type Values } from '../ui/forms.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';

export type TableDescription = Item<'GET /api/config'>;
export type Row = Item<'GET /api/config/{table}'>;

interface Schema {
  type?: string | string[];
  enum?: string[];
  anyOf?: Schema[];
}

interface EditorProps {
  table: TableDescription;
  /** The row as it was listed, if it is being changed. */
  row?: Row | undefined;
  /** The key of a new row, if that is known. */
  newKey?: Values;
  title?: string;
  confirm?: string;
  onSaved(): unknown;
  onClose(): void;
}

function choicesOf(schema: Schema | undefined): string[] | undefined {
  const forms = schema?.anyOf ?? [schema ?? {}];
  const isFlag = forms.flatMap(({ type }) => type).includes('boolean');
  return isFlag ? ['no', 'yes'] : forms.find((form) => form.enum)?.enum;
}

/** A form for any table, made from its description. */
export function RowEditor({ table, row, newKey, title, confirm = 'Save', onSaved, onClose }: EditorProps): VNode {
  const schemas: Record<string, Schema> = Object(table.rowSchema.properties);
  const save = async (values: Values): Promise<void> => {
    const body = [Object.fromEntries(Object.entries(values).filter(([, value]) => value.trim()))];
    const post = (dryRun: boolean): Promise<Answer<'POST /api/config/{table}'>> =>
      api.call('POST /api/config/{table}', { params: { table: table.name }, body, query: { dryRun } });
    // Saving replaces a row whole, so it must be the one that this form started from.
    const [change] = having(await post(true), 'changes').changes;
    if (change && JSON.stringify(change.before) !== JSON.stringify(row ?? null)) {
      throw new Error(
        row
          ? 'Someone has changed this row meanwhile. Reload the page to see how.'
          : 'A row with this key exists already. Edit that one.',
      );
    }
    await post(false);
    await onSaved();
  };
  return (
    <Dialog title={title ?? (row ? 'Edit the row' : 'Add a row')} confirm={confirm} onConfirm={save} onClose={onClose}>
      <div class="fields">
        {table.columns.map(({ name, required, kind }) => {
          const value = (row ?? newKey)?.[name];
          const choices = choicesOf(schemas[name]);
          return (
            <Field
              name={name}
              label={`${inWords(name)}${required ? '' : ' (optional)'}`}
              value={typeof value === 'boolean' ? (value ? 'yes' : 'no') : (value ?? '')}
              type={kind === 'date' ? 'date' : 'text'}
              options={choices}
              none=""
              required={required}
              readOnly={value !== undefined && table.key.includes(name)}
              hint={kind === 'decimal' ? 'As in 1200.50' : undefined}
            />
          );
        })}
      </div>
    </Dialog>
  );
}

/** Leads through the rows that a dead letter lacks, and replays it after the last. */
export function MissingRowEditor({
  table,
  messageId,
  at,
}: {
  table: TableDescription;
  messageId: string;
  at: number;
}): VNode {
  const params = { id: messageId };
  const back = (): void => go('message', messageId);
  const step = useLoad(params, async () => {
    const rows = (await api.call('GET /api/ops/messages/{id}', { params })).error?.missingRows ?? [];
    const [row, next] = rows.slice(at);
    return { rows, row, next, isThere: row?.table === table.name && (await exists(table, row.key)) };
  });
  return (
    <Loaded from={step}>
      {({ rows, row, next, isThere }) => {
        if (row?.table !== table.name) return null;
        const title = `Add missing row ${at + 1} of ${rows.length}`;
        const goOn = async (): Promise<void> =>
          next
            ? go('table', next.table, { message: messageId, missing: at + 1 })
            : api.call('POST /api/ops/messages/{id}/replay', { params }).then(back);
        // Another dead letter may have lacked the same row.
        return isThere ? (
          <Dialog title={title} confirm={next ? 'Go on to the next' : 'Replay'} onConfirm={goOn} onClose={back}>
            <p>The row {Object.values(row.key).join(', ')} has been added since this message failed.</p>
          </Dialog>
        ) : (
          <RowEditor
            table={table}
            newKey={row.key}
            title={title}
            confirm={next ? 'Save and add the next' : 'Save and replay'}
            onSaved={goOn}
            onClose={back}
          />
        );
      }}
    </Loaded>
  );
}

async function exists({ name, key: [first = ''] }: TableDescription, key: Values): Promise<boolean> {
  const { items } = await api.list('GET /api/config/{table}', {
    params: { table: name },
    query: { keyStart: key[first] },
  });
  return items.some((row) => Object.entries(key).every(([column, value]) => row[column] === value));
}
