/**
 * Answers that a release got wrong, and that today's code is meant to give otherwise. Each is
 * `{ path: '/api/quotes/renewed', field: 'body.status', why: 'A whole sentence.' }`, and covers all that lies in its field.
 */
export const CORRECTIONS = {
  '98fa5a6': ['superseded', 'renewed', 'before-the-cut'].map((id) => ({
    path: `/api/quotes/${id}`,
    field: 'body.evaluation.lines.0.lastQuotedPrice',
    why: "A closed quote showed its successor's price. Only earlier activations count.",
  })),
};
