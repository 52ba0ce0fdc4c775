/** The entry of a worker that decodes one binary data file. It is a script of its own, so only such files load it. */
import { decodeBinary } from '../../model/data/binary/decode.js';
import type { Decoded, Decoding } from './messages.js';

const reply: (message: Decoded) => void = (message) => postMessage(message);

addEventListener('message', ({ data: { format, bytes, part } }: MessageEvent<Decoding>) => {
  decodeBinary(format, bytes, part).then(
    (text) => reply({ text }),
    ({ message }: Error) => reply({ fault: message }),
  );
});
