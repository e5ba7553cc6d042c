// How alike two texts are, by the pairs of neighbouring words that they share.

type Shingles = ReadonlySet<string>;

/** A form of the text that is equal for copies that differ only in blank lines and in space at the ends of lines. */
export function withoutBlankSpace(text: string): string {
  return text
    .normalize('NFC')
    .replace(/[ \t]*\n\s*\n|[ \t]+\n/g, (gap) => `\n${/[ \t]*$/.exec(gap)?.[0] ?? ''}`);
}

export function shinglesOf(text: string): Shingles {
  // Scripts without spaces count letter by letter.
  const words = text.toLowerCase().match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|[\p{L}\p{N}_]+/gu) ?? [];
  return new Set(
    words.length === 1 ? words : words.slice(1).map((word, index) => `${words[index] ?? ''} ${word}`),
  );
}

export function sharedBy(a: Shingles, b: Shingles): number {
  const [small, large] = a.size < b.size ? [a, b] : [b, a];
  let shared = 0;
  for (const pair of small) if (large.has(pair)) shared++;
  return shared;
}

/** The fraction of `part` that is also in `whole`, from 0 to 1. */
export function shareIn(part: Shingles, whole: Shingles): number {
  return part.size === 0 ? 0 : sharedBy(part, whole) / part.size;
}
