import type { Keys } from '../model/item';

// Most headers are a few plain lines. Reading and writing those directly is many times quicker than the YAML
// library, which gets everything else. Property tests hold both ways to the same result.

const KEY = String.raw`(?!(?:true|false|null)\b)[a-z][a-z-]{0,40}`;
const QUOTED = String.raw`"[ !#-[\]-~]*"`;
const WORDS = String.raw`(?!(?:true|false|null)$)[a-z](?:[\w ,.()/'-]*[\w.)])?`;
const LINE = new RegExp(
  String.raw`^(${KEY}): (?:(${QUOTED}|\[${QUOTED}(?:, ?${QUOTED})*\])|(${WORDS})|(true|false))$`,
  'i',
);

/** Reads header lines, given without line ends. Undefined unless each line is a key with a plain value. */
export function readPlainLines(
  lines: string[],
): { key: string; value: unknown; written: string }[] | undefined {
  const fields: { key: string; value: unknown; written: string }[] = [];
  for (const line of lines) {
    const match = LINE.exec(line);
    const key = match?.[1];
    if (!match || key === undefined || fields.some((field) => field.key === key)) return undefined;
    if (match[4] && match[4] !== match[4].toLowerCase()) return undefined;
    const written = line.slice(key.length + 2);
    fields.push({ key, value: match[3] ?? (JSON.parse(written) as unknown), written });
  }
  return fields;
}

const PLAIN_KEY = new RegExp(`^${KEY}$`, 'i');
const isPlainText = (value: unknown): boolean => typeof value === 'string' && /^[ -~]*$/.test(value);

/**
 * Writes header lines with every string in quotes. Undefined unless each value is a flag, a text or a list of texts.
 */
export function writePlainLines(keys: Keys): string | undefined {
  let text = '';
  for (const [key, value] of Object.entries(keys)) {
    if (value === undefined) continue;
    if (!PLAIN_KEY.test(key)) return undefined;
    if (typeof value === 'boolean' || isPlainText(value)) text += `${key}: ${JSON.stringify(value)}\n`;
    else if (Array.isArray(value) && value.length > 0 && value.every(isPlainText)) {
      text += `${key}:\n${value.map((entry) => `  - ${JSON.stringify(entry)}\n`).join('')}`;
    } else return undefined;
  }
  return text || undefined;
}
