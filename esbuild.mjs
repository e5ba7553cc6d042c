import fs from 'node:fs';
import { build } from 'esbuild';

const common = { bundle: true, logLevel: 'warning', metafile: true, legalComments: 'none' };
/** Large libraries that few runs need. Each is a file of its own, so that the others never parse it. */
const LAZY = {
  tokenizer: 'gpt-tokenizer/encoding/cl100k_base',
  liquid: 'liquidjs',
  toml: 'toml-eslint-parser',
  matter: 'gray-matter',
  markdown: '@lezer/markdown',
};
/** Leaves these imports to files of their own. `files` maps an import to its file. */
const leaving = (files) => ({
  name: 'lazy-files',
  setup: (bundler) =>
    bundler.onResolve({ filter: new RegExp(`^(${Object.keys(files).join('|')})$`) }, ({ path }) => ({
      path: files[path],
      external: true,
    })),
});
const lazyLibraries = leaving(
  Object.fromEntries(Object.entries(LAZY).map(([name, path]) => [path, `./lib/${name}.js`])),
);

const forNode = {
  ...common,
  platform: 'node',
  target: 'node20',
  outdir: 'dist',
  // jsonc-parser's CommonJS build loads its parts in a way that a bundler cannot follow.
  mainFields: ['module', 'main'],
  minifyWhitespace: true,
  minifySyntax: true,
  plugins: [lazyLibraries],
};

const results = await Promise.all([
  build({ ...forNode, entryPoints: LAZY, outdir: 'dist/lib', plugins: [], minify: true }),
  build({
    ...forNode,
    entryPoints: { cli: 'src/cli/main.ts' },
    banner: { js: '#!/usr/bin/env node' },
    plugins: [leaving({ './commands': './commands.js' })],
    // As a plain require, which spares the start of Node's module loader.
    supported: { 'dynamic-import': false },
  }),
  build({ ...forNode, entryPoints: { commands: 'src/cli/commands/index.ts' } }),
  build({ ...forNode, entryPoints: { worker: 'src/extension/worker.ts' } }),
  // The editor waits while this is parsed.
  build({
    ...forNode,
    entryPoints: { extension: 'src/extension/main.ts' },
    external: ['vscode'],
    minifyIdentifiers: true,
    // As ES modules, of which only the parts in use are bundled. It differs in `!!binary`, so the core keeps the other.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
  }),
  build({
    ...common,
    entryPoints: ['webview/main.ts', 'webview/main.css'],
    outdir: 'dist/webview',
    target: 'chrome120',
    loader: { '.ttf': 'file' },
    assetNames: '[name]',
    minify: true,
  }),
]);

// The bundles hold other people's code, whose licences have to travel with it.
const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const packages = new Set(
  inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
);
const notices = [...packages].sort().map((folder) => {
  const { name, version, license } = JSON.parse(fs.readFileSync(`${folder}/package.json`, 'utf8'));
  const files = fs.readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
  return [
    `${name} ${version} (${license})`,
    ...files.map((file) => fs.readFileSync(`${folder}/${file}`, 'utf8')),
  ];
});
fs.writeFileSync('dist/THIRD-PARTY.txt', notices.map((notice) => notice.join('\n\n')).join('\n\n----\n\n'));
