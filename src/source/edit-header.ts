import { InputError } from '../model/problem';
import { findFences, parseMarkdown } from './front-matter';
import { decode, encode, lineEndOf, linesWithEnds } from './text';

// Edits touch one line, so comments, key order, encoding and line ends stay as their author left them.

/** On is the default, so switching off and on again gives back the original bytes. */
export function withEnabled(bytes: Uint8Array, enabled: boolean): Uint8Array {
  return editLines(bytes, 'enabled', (lines, existing, lineEnd) => {
    if (existing === undefined) {
      if (!enabled) addLine(lines, `enabled: false${lineEnd}`, lineEnd);
    } else if (enabled && !lines[existing]?.includes('#')) {
      removeLine(lines, existing);
    } else {
      setValue(lines, existing, String(enabled));
    }
  });
}

/** Changes `name` only where the file has one. */
export function withName(bytes: Uint8Array, name: string): Uint8Array {
  return editLines(bytes, 'name', (lines, existing) => {
    if (existing !== undefined)
      setValue(lines, existing, /^[a-z][a-z0-9-]*$/.test(name) ? name : JSON.stringify(name));
  });
}

type Edit = (lines: string[], existing: number | undefined, lineEnd: string) => void;

function editLines(bytes: Uint8Array, key: string, edit: Edit): Uint8Array {
  const file = decode(bytes);
  const before = summarize(file.text, key);
  const lines = linesWithEnds(file.text);
  edit(lines, before.index, lineEndOf(file.text));
  const text = lines.join('');
  if (!keepsTheRest(text, key, before.rest)) {
    throw new InputError('not-editable', `This front matter is not one key a line. Change "${key}" by hand.`);
  }
  return encode({ ...file, text });
}

function summarize(text: string, key: string): { index?: number; rest: string } {
  const { fields, body } = parseMarkdown(text);
  const field = fields.find((each) => each.key.toLowerCase() === key);
  const others = fields.filter((each) => each !== field).map((each) => [each.key, each.value]);
  return { index: field && field.line - 1, rest: JSON.stringify([others, body]) };
}

function keepsTheRest(text: string, key: string, rest: string): boolean {
  try {
    return summarize(text, key).rest === rest;
  } catch {
    return false;
  }
}

function addLine(lines: string[], line: string, lineEnd: string): void {
  const fences = findFences(lines);
  if (fences) lines.splice(fences.close, 0, line);
  else lines.unshift(`---${lineEnd}`, line, `---${lineEnd}`);
}

function removeLine(lines: string[], index: number): void {
  const fences = findFences(lines);
  const isAlone = fences !== undefined && fences.close - fences.open === 2;
  // The fences go too, unless the body would then be taken for front matter.
  const bodyLooksFenced = /^\s*---/.test(lines.slice(index + 2).join(''));
  if (isAlone && !bodyLooksFenced) lines.splice(fences.open, 3);
  else lines.splice(index, 1);
}

function setValue(lines: string[], index: number, value: string): void {
  lines[index] = (lines[index] ?? '').replace(/:.*?(?=\s+#|\s*$)/, () => `: ${value}`);
}
