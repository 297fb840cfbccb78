import { poll } from '../../src/cli/waiting.ts';

export const HEADER = 'ID,material_ID,plant_ID,sourceModifiedAt,quantity,unitOfMeasure_ID,status_ID,sourceIdentifier';

/** A file of batches that all have this material, by which a test finds its own. */
export const batchFile = (material, count) =>
  [
    HEADER,
    ...Array.from({ length: count }, (_, at) => `B${at},${material},1000,2027-02-01T08:00:00Z,${at}.5,KG,A,TEST`),
  ].join('\n');

export function uploadsOf(app) {
  const uploads = {
    post: (file, query = '', headers = {}) =>
      app.post(`/api/batches/uploads?${query}`, file, { 'content-type': 'text/csv', ...headers }),
    async start(...request) {
      const answer = await uploads.post(...request);
      if (answer.status !== 202) throw new Error(`Refused with ${answer.text}`);
      return answer.body.id;
    },
    ended: (id, seconds = 100) =>
      poll(
        async () => (await app.get(`/api/batches/uploads/${id}`)).body,
        ({ status }) => status !== 'running',
        seconds,
      ),
    run: async (...request) => uploads.ended(await uploads.start(...request)),
  };
  return uploads;
}
