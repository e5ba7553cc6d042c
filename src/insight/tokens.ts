import type * as Tokenizer from 'gpt-tokenizer/encoding/cl100k_base';

// Agents use different tokenizers, and most are not public. So every count is an estimate, by this one.

const MAX_REMEMBERED = 50_000;
/** The tokenizer takes quadratic time over a run of letters with no break in it. */
const LONG_RUN = /(\S{400}|\s{400})/;

const known = new Map<string, number>();
let tokenizer: typeof Tokenizer | undefined;

export function countTokens(text: string): number {
  const remembered = known.get(text);
  if (remembered !== undefined || text === '') return remembered ?? 0;

  const { countTokens: count } = (tokenizer ??=
    require('gpt-tokenizer/encoding/cl100k_base') as typeof Tokenizer);
  const pieces = text.split(LONG_RUN);
  const tokens = pieces.reduce((sum, piece) => sum + count(piece, { disallowedSpecial: new Set() }), 0);
  if (known.size >= MAX_REMEMBERED) known.clear();
  known.set(text, tokens);
  return tokens;
}
