import { parseAnyMarkdown } from '../../formats/front-matter';
import { decode, lineEndOf, plainText, trimBlankLines, withLf } from '../../formats/text';
import { editText } from '../../source/edit-entry';
import { ACTIVATION_KEYS } from '../../targets/dialects/common';
import { nativeAt } from '../../targets/lookup';
import type { Channel, PromptChannel } from '../../targets/types';
import { parseBlock, textOutside } from '../block/markers';
import { splitOriginal } from '../imported-originals';

// The text of an item in one of the agents' own files: without the header, our block and other tools' blocks.
// `foundAt` is the path by which agents find the file. Bad input throws.

function promptChannel(channel: Channel | undefined): PromptChannel | undefined {
  return channel?.type === 'commands' || channel?.type === 'subagents' ? channel : undefined;
}

/** Whether people and other tools may also write in the file. A single file may stand in for a rule folder. */
export function isJoinedAt(foundAt: string): boolean {
  const place = nativeAt(foundAt);
  return place !== undefined && place.rest === '';
}

function writtenText(foundAt: string, bytes: Uint8Array): string {
  const whole = withLf(decode(bytes).text);
  if (!nativeAt(foundAt)) return trimBlankLines(textOutside(parseBlock(whole)));
  if (!isJoinedAt(foundAt)) return parseAnyMarkdown(whole).body;
  const own = splitOriginal(bytes)?.own ?? whole;
  const { fields, body } = parseAnyMarkdown(own);
  return fields.length > 0 && fields.every(({ key }) => ACTIVATION_KEYS.includes(key.toLowerCase()))
    ? body
    : own;
}

/** A command's placeholders are in the words of the source, so that copies in two dialects compare equal. */
export function textIn(foundAt: string, bytes: Uint8Array): string {
  const channel = promptChannel(nativeAt(foundAt)?.channel);
  return channel ? channel.dialect.read(plainText(bytes)).body : writtenText(foundAt, bytes);
}

/** The file with another text. All bytes around the text stay. */
export function withText(foundAt: string, bytes: Uint8Array, text: string): Uint8Array {
  if (textIn(foundAt, bytes) === text) return bytes;
  const channel = promptChannel(nativeAt(foundAt)?.channel);
  const prompt = channel?.dialect.read(plainText(bytes));
  const spelled = prompt && channel?.dialect.write({ ...prompt, body: text }, prompt.own).text;
  return editText(bytes, (file) => {
    const withEnds = (lines: string): string => lines.replaceAll('\n', lineEndOf(file));
    if (spelled !== undefined && !foundAt.endsWith('.md')) return withEnds(spelled);
    const fresh = withEnds(spelled === undefined ? text : parseAnyMarkdown(spelled).body);
    const old = withEnds(writtenText(foundAt, bytes));
    // A header may repeat the text's words, and so may a block of ours below it.
    const at = isJoinedAt(foundAt) ? file.indexOf(old) : file.lastIndexOf(old);
    if (at >= 0) return file.slice(0, at) + fresh + file.slice(at + old.length);
    // The old text lay on both sides of a block, or has mixed line ends.
    const rest = isJoinedAt(foundAt) ? splitOriginal(bytes)?.remainder : undefined;
    if (rest) {
      return fresh + withEnds('\n') + (rest.type === 'file' ? withEnds('\n') + decode(rest.bytes).text : '');
    }
    const lines = withLf(file);
    return withEnds(lines.slice(0, Math.max(0, lines.lastIndexOf(withLf(old))))) + fresh + withEnds('\n');
  });
}
