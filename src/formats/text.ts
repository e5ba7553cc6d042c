import { isAscii, isUtf8 } from 'node:buffer';
import { InputError } from '../model/problem';

type Encoding = 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'Windows-1252';

/** `text` keeps its line ends, so encoding it again gives back the same bytes. */
export interface TextFile {
  text: string;
  encoding: Encoding;
  bom: boolean;
}

export const EMPTY_TEXT_FILE: TextFile = { text: '', encoding: 'UTF-8', bom: false };

const BOM = '\uFEFF';

// Bytes 0x80 to 0x9F. Some Node versions decode this code page as Latin-1, and none can encode it.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a === b || Buffer.compare(a, b) === 0;
}

/** Decodes a text file. Undefined for bytes that are not text. */
export function tryDecode(bytes: Uint8Array): TextFile | undefined {
  const buffer = asBuffer(bytes);
  const encoding = detectEncoding(buffer);
  if (encoding.startsWith('UTF-16') && buffer.length % 2 === 1) return undefined;
  const text = decodeAs(buffer, encoding);
  if (text.includes('\0')) return undefined;
  const bom = text.startsWith(BOM);
  return { text: bom ? text.slice(1) : text, encoding, bom };
}

/** The encoding of a text file. Bytes that are not text count as UTF-8. */
export function encodingOf(bytes: Uint8Array): Encoding {
  return detectEncoding(asBuffer(bytes)) === 'UTF-8' ? 'UTF-8' : (tryDecode(bytes)?.encoding ?? 'UTF-8');
}

export function decode(bytes: Uint8Array): TextFile {
  const file = tryDecode(bytes);
  if (!file) {
    throw new InputError('not-text', 'This is not UTF-8, UTF-16 or Windows-1252 text. Save it as UTF-8.');
  }
  return file;
}

function detectEncoding(buffer: Buffer): Encoding {
  const [first, second] = buffer;
  if (first === 0xff && second === 0xfe) return 'UTF-16LE';
  if (first === 0xfe && second === 0xff) return 'UTF-16BE';
  // Without a byte order mark, UTF-16 shows in the zero byte of its first letter.
  if (first && second === 0) return 'UTF-16LE';
  if (first === 0 && second) return 'UTF-16BE';
  return isUtf8(buffer) ? 'UTF-8' : 'Windows-1252';
}

function decodeAs(buffer: Buffer, encoding: Encoding): string {
  switch (encoding) {
    case 'UTF-8':
      return buffer.toString(isAscii(buffer) ? 'latin1' : 'utf8'); // Latin-1 decodes ASCII much faster
    case 'UTF-16LE':
      return buffer.toString('utf16le');
    case 'UTF-16BE':
      return Buffer.from(buffer).swap16().toString('utf16le');
    case 'Windows-1252':
      return buffer
        .toString('latin1')
        .replace(/[\x80-\x9F]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  }
}

export function encode({ text, encoding, bom }: TextFile): Buffer {
  const whole = bom ? BOM + text : text;
  switch (encoding) {
    case 'UTF-8':
      return Buffer.from(whole);
    case 'UTF-16LE':
      return Buffer.from(whole, 'utf16le');
    case 'UTF-16BE':
      return Buffer.from(whole, 'utf16le').swap16();
    case 'Windows-1252':
      return Buffer.from(whole.replace(/[\u{100}-\u{10FFFF}]/gu, toWindows1252), 'latin1');
  }
}

function toWindows1252(letter: string): string {
  const index = WINDOWS_1252.indexOf(letter);
  if (index >= 0) return String.fromCharCode(0x80 + index);
  throw new InputError(
    'encoding',
    `The file is in Windows-1252, which cannot hold "${letter}". Save it as UTF-8.`,
  );
}

export function withLf(text: string): string {
  return text.includes('\r') ? text.replace(/\r\r?\n|\r/g, '\n') : text;
}

/** For reading, not for writing back: with LF line ends, and empty for bytes that are not text. */
export function plainText(bytes: Uint8Array): string {
  return withLf(tryDecode(bytes)?.text ?? '');
}

/** The line end of the first line. */
export function lineEndOf(text: string): string {
  return /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
}

/** The lines of `text`, each with its own line end. */
export function linesWithEnds(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
}

/** Keeps the indentation of the first line, which has meaning in Markdown. */
export function trimBlankLines(text: string): string {
  const firstLetter = text.search(/\S/);
  return firstLetter < 0 ? '' : text.slice(text.lastIndexOf('\n', firstLetter) + 1).trimEnd();
}

export function lineAt(text: string, offset: number): number {
  return withLf(text.slice(0, offset)).split('\n').length;
}

export interface Span {
  start: number;
  end: number;
}
