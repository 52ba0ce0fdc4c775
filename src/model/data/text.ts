/** The text in a file's bytes. */

/** Stands for a character of a code page that cannot be told. */
export const UNKNOWN_CHARACTER = '\ufffd';
export const SAVE_AS_UTF8 = 'the file is in a code page that cannot be told; save it as UTF-8';

/** Bytes 0x80 to 0x9f in the Western code page of Windows. Node's own decoder takes them for control characters. */
const WINDOWS_SIGNS = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';

/** Bytes that are unused or very rare in that code page, and common in others. */
const FOREIGN_BYTES = [0x81, 0x82, 0x83, 0x8d, 0x8f, 0x90, 0x9d];

/** Whether bytes are in the Western code page. It has few bytes above 127 in a row; other scripts have whole words. */
function isWestern(bytes: Uint8Array): boolean {
  let run = 0;
  for (const byte of bytes) {
    const isPunctuation = byte === 0xa0 || (byte >= 0x91 && byte <= 0x97);
    run = byte < 0x80 ? 0 : run + (isPunctuation ? 0 : 1);
    if (run === 4 || FOREIGN_BYTES.includes(byte)) return false;
  }
  return true;
}

function decodeLegacy(bytes: Uint8Array): string {
  const lenient = new TextDecoder().decode(bytes);
  // UTF-8 with a few stray bytes, as where two files were joined, keeps its other letters.
  let [letters, strays] = [0, 0];
  for (const [character] of lenient.matchAll(/[^\0-\x7f]/g)) character === UNKNOWN_CHARACTER ? strays++ : letters++;
  if (letters > 2 * strays) return lenient;
  const text = new TextDecoder('utf-16le').decode(Uint16Array.from(bytes));
  return isWestern(bytes)
    ? text.replaceAll(/[\x80-\x9f]/g, (sign) => WINDOWS_SIGNS[sign.charCodeAt(0) - 0x80])
    : text.replaceAll(/[\x80-\xff]/g, UNKNOWN_CHARACTER);
}

/** UTF-8 or UTF-16, with or without a byte-order mark; failing those, the Western code page of Windows. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return decodeLegacy(bytes);
  }
}

/** With plain line ends, and without the marks that some editors put at the start and the end. */
export function plainText(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\x1a' || text[end - 1] === '\0') end--;
  return text
    .slice(0, end)
    .replace(/^\uFEFF+/, '')
    .replaceAll(/\r\r\n|\r\n?/g, '\n');
}

export function decodeText(bytes: Uint8Array): string {
  return plainText(decode(bytes));
}

/** Why a file is no plain text, if it is not. */
export function faultOfBinary(text: string): string | undefined {
  if (text.startsWith('{\\rtf')) return 'this is rich text; save it as plain text';
  return text.slice(0, 2000).includes('\0')
    ? 'this is no plain text, but a workbook, an archive or the like; save it as text in UTF-8, and a table as CSV'
    : undefined;
}
