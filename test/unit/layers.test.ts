import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { PROJECT } from '../../scripts/tools/project';

const read = (name: string) => fs.readFileSync(path.join(PROJECT, name), 'utf8');
const entriesIn = (folder: string) => fs.readdirSync(path.join(PROJECT, folder), { withFileTypes: true });
const foldersIn = (folder: string) =>
  entriesIn(folder).flatMap((entry) => (entry.isDirectory() ? `${folder}/${entry.name}` : []));
const fileIn = (folder: string): string => {
  const [first] = entriesIn(folder);
  return first.isDirectory() ? fileIn(`${folder}/${first.name}`) : `${folder}/${first.name}`;
};

/** The rows of the code map, each with its subfolders in order. */
const LAYERS = [...read('docs/architecture.md').matchAll(/^\| `(src\/\w+)\/` +\|[^|]*\|([^|]*)\|/gm)].map(
  ([, folder, inner]) => ({
    folder,
    subfolders: [...inner.matchAll(/`([\w-]+)\/`/g)].map(([, name]) => `${folder}/${name}`),
  }),
);
const FOLDERS = LAYERS.map(({ folder }) => folder);

describe('the linter and docs/architecture.md', () => {
  const eslint = new ESLint({ cwd: PROJECT, overrideConfig: ts.configs.disableTypeChecked });
  const linesBreaking = async (rule: string, file: string, lines: string[]) => {
    const [{ messages }] = await eslint.lintText(lines.join('\n'), { filePath: path.join(PROJECT, file) });
    return [...new Set(messages.filter(({ ruleId }) => ruleId === rule).map(({ line }) => line - 1))];
  };
  const refusedImports = async (from: string, folders: string[]) => {
    const lines = folders.map(
      (folder) =>
        `import { a } from '${path.posix.relative(from, fileIn(folder)).replace(/^(?!\.)/, './')}';`,
    );
    return (await linesBreaking('import-x/no-restricted-paths', `${from}/probe.ts`, lines)).map(
      (line) => folders[line],
    );
  };

  it('name every folder of src/', () => {
    assert.deepEqual(FOLDERS.toSorted(), foldersIn('src'));
    for (const { folder, subfolders } of LAYERS) assert.deepEqual(subfolders.toSorted(), foldersIn(folder));
  });

  it('allow the same imports between folders', async () => {
    const further: Record<string, string[]> = {
      'src/extension': ['src/cli'],
      'src/io': FOLDERS.slice(FOLDERS.indexOf('src/io') + 1, FOLDERS.indexOf('src/formats')),
    };
    for (const [depth, { folder, subfolders }] of LAYERS.entries()) {
      assert.deepEqual(await refusedImports(folder, FOLDERS), [
        ...FOLDERS.slice(0, depth),
        ...(further[folder] ?? []),
      ]);
      for (const [index, inner] of subfolders.entries()) {
        assert.deepEqual(await refusedImports(inner, subfolders), subfolders.slice(0, index));
      }
    }
  });

  it('keep the disk out of every folder below src/io', async () => {
    const pure = [];
    for (const folder of FOLDERS) {
      const lines = await linesBreaking('no-restricted-imports', `${folder}/probe.ts`, ["import 'node:fs';"]);
      if (lines.length > 0) pure.push(folder);
    }
    assert.deepEqual(pure, FOLDERS.slice(FOLDERS.indexOf('src/io') + 1));
  });

  it('refuse a cycle between files, unless it is one of types', async () => {
    const cycles = (line: string) =>
      linesBreaking('import-x/no-cycle', 'src/targets/agents/claude.ts', [line]);
    assert.deepEqual(await cycles("import { CURSOR } from './cursor';"), [0]);
    assert.deepEqual(await cycles("import type { CURSOR } from './cursor';"), []);
  });

  it('refuse state in a module of the core', async () => {
    const lines = [
      'let a = 1;',
      'export const b = new WeakMap();',
      'const c = [];',
      'const d = new Set([1]);',
    ];
    assert.deepEqual(await linesBreaking('no-restricted-syntax', 'src/plan/probe.ts', lines), [0, 1, 2]);
  });
});
