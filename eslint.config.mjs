import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import ts from 'typescript-eslint';

/**
 * The folders of src/, as docs/architecture.md lists them. Imports point down this list only, and among the
 * subfolders of one folder from left to right.
 */
const LAYERS = {
  extension: ['commands'],
  cli: ['commands'],
  operations: ['fleet', 'packs', 'lint', 'import', 'adopt', 'in-place'],
  workspace: ['status', 'write', 'read'],
  io: ['cache'],
  importer: ['adopt', 'in-place', 'tools'],
  insight: ['lint', 'report'],
  plan: ['packs', 'in-place', 'settings', 'block'],
  compile: [],
  source: [],
  targets: ['agents', 'dialects'],
  formats: ['settings'],
  model: [],
};
const FOLDERS = Object.keys(LAYERS);
const below = (folder) => FOLDERS.slice(FOLDERS.indexOf(folder) + 1);

const zone = (target, from, message) => ({ target: `src/${target}`, from: `src/${from}`, message });
const upwards = (folders) =>
  folders.flatMap((target, depth) =>
    folders.slice(0, depth).map((from) => zone(target, from, 'Imports point down the layers only.')),
  );
const zones = [
  ...upwards(FOLDERS),
  ...FOLDERS.flatMap((folder) => upwards(LAYERS[folder].map((inner) => `${folder}/${inner}`))),
  zone('extension', 'cli', 'The two front ends share the operations, and nothing else.'),
  ...below('io')
    .filter((folder) => !['formats', 'model'].includes(folder))
    .map((from) => zone('io', from, 'src/io knows no item and no agent.')),
];

const forbid = (regex, message) => ({ regex, message });
const NO_VSCODE = forbid('^vscode$', 'Only src/extension talks to the editor.');
const NO_WEBVIEW = forbid('/webview/', 'The panel and the host share src/model/protocol.ts only.');
const NO_IO = forbid(
  '^(node:)?(fs|os|child_process|net|https?|worker_threads)(/|$)',
  'This layer is pure. Disk and processes belong in src/io or above.',
);

const packageRules = FOLDERS.map((folder) => {
  const patterns = [
    NO_WEBVIEW,
    ...(folder === 'extension' ? [] : [NO_VSCODE]),
    ...(below('io').includes(folder) ? [NO_IO] : []),
  ];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

const NO_TUPLE_DECLARATION = {
  selector:
    'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]:not(:has(SpreadElement))',
  message: 'Declare each variable on its own line.',
};
const TOP_LEVEL = ':matches(Program, Program > ExportNamedDeclaration) > VariableDeclaration';
const NO_MODULE_STATE = {
  selector: [
    `${TOP_LEVEL}[kind!="const"]`,
    `${TOP_LEVEL} > VariableDeclarator > NewExpression[arguments.length=0]`,
    `${TOP_LEVEL} > VariableDeclarator > ArrayExpression[elements.length=0]`,
    `${TOP_LEVEL} > VariableDeclarator > CallExpression[callee.name=/^(once|createMemo|cachingRootAt)$/]`,
  ].join(', '),
  message: 'The core keeps no state in modules. Pass a cache as an object.',
};

const webviewPatterns = [
  forbid('/src/(?!model/)', 'The panel draws a snapshot. It never runs the pipeline.'),
  forbid('^node:', 'The panel runs in a browser.'),
  NO_VSCODE,
];
const NO_TOOLKIT = forbid('webview-ui-toolkit', 'The toolkit is retired, so only controls.ts may know it.');

export default defineConfig(
  { ignores: ['dist', 'test-results', '.vscode-test', 'media/example'] },
  js.configs.recommended,
  { rules: { curly: ['error', 'multi-line'], 'no-restricted-syntax': ['error', NO_TUPLE_DECLARATION] } },
  {
    files: ['{src,webview,scripts}/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // The large libraries that load on first use.
      '@typescript-eslint/no-require-imports': [
        'error',
        { allow: ['^(gpt-tokenizer/|\\./(liquid|commonmark)$|toml-eslint-parser$|gray-matter$)'] },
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
  {
    files: ['{src,webview}/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.js', '.json'] })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
    },
  },
  ...packageRules,
  {
    files: below('cli').map((folder) => `src/${folder}/**`),
    rules: { 'no-restricted-syntax': ['error', NO_TUPLE_DECLARATION, NO_MODULE_STATE] },
  },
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
