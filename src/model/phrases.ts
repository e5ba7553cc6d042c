import { closest, distance } from 'fastest-levenshtein';
import type { UnknownWord } from './problem';

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** "a, b and c", cut short after `max` names. */
export function listOf(names: readonly string[], max = 12): string {
  const shown = names.length > max ? [...names.slice(0, max), `${names.length - max} more`] : [...names];
  const last = shown.pop() ?? '';
  return shown.length > 0 ? `${shown.join(', ')} and ${last}` : last;
}

export function nearestWord(word: string, known: readonly string[]): string | undefined {
  const nearest = known.length > 0 ? closest(word, known) : undefined;
  return nearest !== undefined && distance(word, nearest) <= Math.max(2, word.length / 4)
    ? nearest
    : undefined;
}

export function unknownWord(text: string, known: readonly string[]): UnknownWord {
  return { text, meant: nearestWord(text, known) };
}

/** A "Did you mean" sentence with a leading space, or an empty string when no known word is near. */
export function didYouMean(word: string, known: readonly string[]): string {
  const nearest = nearestWord(word, known);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}
