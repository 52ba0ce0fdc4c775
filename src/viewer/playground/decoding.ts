/** Decodes binary data files in a further worker. The last results are kept, since a model is checked as it is typed. */
import { DataError } from '../../model/data/table-cells.js';
import type { Decoded, Decoding } from './messages.js';

const MOST_KEPT = 8;
const kept = new Map<string, string>();

function inWorker(request: Decoding): Promise<Decoded> {
  const worker = new Worker('decoder.js');
  const answer = new Promise<Decoded>((resolve) => {
    worker.onmessage = ({ data }: MessageEvent<Decoded>) => resolve(data);
    worker.onerror = (event) => {
      event.preventDefault();
      resolve({ fault: `its decoder failed (${event.message ?? 'it could not be loaded'}); use lugr run` });
    };
  });
  worker.postMessage(request);
  return answer.finally(() => worker.terminate());
}

/** `version` is the same only for the same bytes. */
export async function decodeFile(request: Decoding, version: string): Promise<string> {
  const key = JSON.stringify([version, request.part]);
  const known = kept.get(key);
  const result = known === undefined ? await inWorker(request) : { text: known };
  if ('fault' in result) throw new DataError(result.fault);
  kept.set(key, result.text);
  for (const old of [...kept.keys()].slice(0, -MOST_KEPT)) kept.delete(old);
  return result.text;
}
