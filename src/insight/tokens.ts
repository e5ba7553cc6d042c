import type * as Tokenizer from 'gpt-tokenizer/encoding/cl100k_base';
import { memoizeByText } from '../model/memoize';

// Agents use different tokenizers, and most are not public. So every count is an estimate, made with cl100k_base.

/** The tokenizer takes quadratic time over a run of letters with no break in it. */
const LONG_RUN = /(\S{400}|\s{400})/;

export const countTokens = memoizeByText((text): number => {
  if (text === '') return 0;
  const tokenizer = require('gpt-tokenizer/encoding/cl100k_base') as typeof Tokenizer;
  return text
    .split(LONG_RUN)
    .reduce((sum, piece) => sum + tokenizer.countTokens(piece, { disallowedSpecial: new Set() }), 0);
});
