import { useEffect, useState } from 'preact/hooks';
import type { Answer, Item } from '../../../client/index.ts';
import { api } from '../../api.ts';
import { pricingUnits } from '../../session.ts';
import { useLoad } from '../../ui/loading.tsx';
import { bodyOf, type Draft, missingInHeader } from './draft.ts';

export type Evaluation = Answer<'POST /api/quotes/validate'>;
export type Advice = Item<'GET /api/pricing/recommendations'>;

interface Checked {
  evaluation?: Evaluation;
  /** Of the lines that it is about, in order. */
  keys: readonly string[];
  error?: unknown;
}

const PAUSE_MS = 250;

/** Validates the draft whenever the typing pauses. The last answer stands until the next has come. */
export function useEvaluation(draft: Draft): Checked {
  const [checked, setChecked] = useState<Checked>({ keys: [] });
  useEffect(() => {
    let isWanted = true;
    const check = async (): Promise<void> => {
      const { body, keys } = bodyOf(draft);
      const outcome =
        missingInHeader(draft).length > 0
          ? { keys: [] }
          : await api.call('POST /api/quotes/validate', { body }).then(
              (evaluation) => ({ evaluation, keys }),
              (error: unknown) => ({ error, keys: [] }),
            );
      if (isWanted) setChecked(outcome);
    };
    const timer = setTimeout(check, PAUSE_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [draft]);
  return checked;
}

/** The price guidance for an account, from each business unit that the seller has a role for by name. */
export function useAdvice(customer: string | undefined, currency: string): (product: string) => Advice | undefined {
  const { data = [] } = useLoad([customer, currency], async () => {
    const units = customer ? pricingUnits().filter((unit) => unit !== '*') : [];
    const lists = units.map((businessUnit) =>
      api.list('GET /api/pricing/recommendations', {
        query: { businessUnit, customer: customer ?? '', currency: currency.trim() || undefined },
      }),
    );
    return (await Promise.all(lists)).flatMap(({ items }) => items);
  });
  const bare = (id: string): string => id.replace(/^0+(?=\d+$)/, '');
  return (product) => data.find((each) => bare(each.product) === bare(product));
}
