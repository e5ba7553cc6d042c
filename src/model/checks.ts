import type { Severity } from './problem';

/** Every check of `lint`, with its usual severity. docs/lint.md and the editor's help are made from this table. */
export const CHECKS = {
  'missing-path': { severity: 'warning', about: 'A path in the text does not exist' },
  'broken-link': { severity: 'warning', about: 'A Markdown link leads to no file' },
  'broken-import': { severity: 'warning', about: 'An `@` import leads to no file' },
  'missing-script': { severity: 'warning', about: 'No package.json has the script that the text runs' },
  'missing-target': {
    severity: 'warning',
    about: 'No Makefile or justfile has the target that the text runs',
  },
  'wrong-package-manager': {
    severity: 'warning',
    about: 'The text uses another package manager than the lock file',
  },
  'dead-glob': { severity: 'warning', about: 'A glob matches no file' },
  'skill-name': {
    severity: 'warning',
    about: "A name breaks the Agent Skills rules, or differs from its folder's",
  },
  'skill-description': { severity: 'warning', about: 'A description is missing, or over 1,024 characters' },
  'skill-spec': {
    severity: 'warning',
    about: '`compatibility`, `metadata` or `allowed-tools` breaks the Agent Skills rules',
  },
  'unknown-key': { severity: 'warning', about: 'A key has no effect' },
  'unknown-target': { severity: 'warning', about: '`targets` names an unknown agent' },
  'name-collision': { severity: 'error', about: 'Two names are one on a disk that ignores letter case' },
  'windows-name': { severity: 'error', about: 'Windows refuses a file name' },
  empty: { severity: 'warning', about: 'An item has no text' },
  'near-duplicate': { severity: 'warning', about: 'Two rules for the same agent say nearly the same' },
  'item-size': { severity: 'warning', about: 'One item is over `lint.itemBudget` tokens, by default 5,000' },
  'over-budget': { severity: 'warning', about: "An agent's always-on text is over the configured `budget`" },
  'over-limit': { severity: 'warning', about: 'An output is larger than an agent reads' },
  'required-item': { severity: 'error', about: 'An item in `lint.require.items` is missing or switched off' },
  'required-section': {
    severity: 'error',
    about: 'No enabled rule has a heading in `lint.require.sections`',
  },
  misread: {
    severity: 'warning',
    about: 'An agent takes plain text, such as a bare `@scope/name`, for an import',
  },
  secret: { severity: 'error', about: 'A literal secret' },
  'invisible-unicode': {
    severity: 'error',
    about: 'Invisible or bidirectional characters, which can hide instructions',
  },
  'review-rules': { severity: 'warning', about: 'With `--since`: build files changed, and no rule did' },
} as const satisfies Record<string, { severity: Severity; about: string }>;

export type CheckCode = keyof typeof CHECKS;

export const CHECK_CODES = Object.keys(CHECKS) as CheckCode[];

export function isCheck(code: string): code is CheckCode {
  return Object.hasOwn(CHECKS, code);
}
