import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** Imports point down this list only. Folders in one row may use each other, except for the front ends. */
const LAYERS = [
  ['extension', 'cli'],
  ['workspace'],
  ['importer', 'insight', 'plan'],
  ['compile'],
  ['source', 'targets'],
  ['model'],
];

const forbid = (regex, message) => ({ regex, message });
const NO_VSCODE = forbid('^vscode$', 'Only src/extension talks to the editor.');
const NO_WEBVIEW = forbid('/webview/', 'The panel and the host share src/model/protocol.ts only.');
const NO_IO = forbid(
  '^(node:)?(fs|os|child_process|net|https?|worker_threads)(/|$)',
  'This layer is pure. Disk and processes belong in src/workspace.',
);

const layerRules = LAYERS.flatMap((row, depth) =>
  row.map((folder) => {
    const above = LAYERS.slice(0, Math.max(depth, 1))
      .flat()
      .filter((other) => other !== folder);
    const patterns = [
      forbid(`^(\\.\\./)+(${above.join('|')})/`, 'Imports point down the layers only.'),
      NO_WEBVIEW,
      ...(folder === 'extension' ? [] : [NO_VSCODE]),
      ...(depth > 1 ? [NO_IO] : []),
    ];
    return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }),
);

const webviewPatterns = [
  forbid('/src/(?!model/)', 'The panel draws a snapshot. It never runs the pipeline.'),
  forbid('^node:', 'The panel runs in a browser.'),
  NO_VSCODE,
];
const NO_TOOLKIT = forbid('webview-ui-toolkit', 'The toolkit is retired, so only controls.ts may know it.');

export default defineConfig(
  { ignores: ['dist', 'test-results', '.vscode-test', 'media/example'] },
  js.configs.recommended,
  { rules: { curly: ['error', 'multi-line'] } },
  {
    files: ['{src,webview,scripts}/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // The large libraries that load on first use.
      '@typescript-eslint/no-require-imports': [
        'error',
        { allow: ['^(gpt-tokenizer/|\\./liquid$|toml-eslint-parser$|gray-matter$)'] },
      ],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  ...layerRules,
  {
    files: ['webview/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [...webviewPatterns, NO_TOOLKIT] }],
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({
          property,
          message: "People's text stays text. Build elements instead.",
        })),
      ],
    },
  },
  {
    files: ['webview/controls.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: webviewPatterns }] },
  },
);
