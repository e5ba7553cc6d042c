import { syntaxOf } from '../../formats/settings/syntax';
import { plainText } from '../../formats/text';
import { keysOf } from '../../formats/yaml';
import type { Keys } from '../../model/item';
import { DEPENDENCY_FOLDERS, baseOf, joinPath } from '../../model/paths';
import { unlessBadInput } from '../../model/problem';
import type { Copy } from '../copy';
import type { FoundEntry } from '../find-entries';
import { setGeneratedAside } from '../generated';
import { findPeers } from '../tools/registry';
import type { Tree } from '../tree';

// What another tool writes stays that tool's.

export interface Owners {
  ofCopy(copy: Copy): string | undefined;
  ofEntry(entry: FoundEntry): string | undefined;
}

/** Tools that install commands and skills, each with the folder that shows it is in use, and the names it gives. */
const INSTALLERS = [
  { name: 'Spec Kit', folder: '.specify', names: /^(speckit[.-]|specify-rules$)/ },
  { name: 'OpenSpec', folder: 'openspec', names: /^(openspec|opsx)[/-]/ },
  { name: 'BMAD', folder: '_bmad', names: /^bmad[/-]/ },
];

const BANNER =
  /^\W*(?=.*\b(auto-?generated|generated (by|from|file)\b))(?=.*\b(do not|don't) (edit|modify))/im;

function textAt(tree: Tree, path: string): string {
  const [file] = tree.isFile(path) ? tree.files(path) : [];
  return file ? plainText(file.bytes) : '';
}

const dataAt = (tree: Tree, path: string): Keys =>
  unlessBadInput(() => syntaxOf(path).read(textAt(tree, path))) ?? {};

export function findOwners(tree: Tree, natives: Copy[]): Owners {
  const peers = findPeers(tree, () => undefined).map((peer) => ({
    ...peer,
    generated: setGeneratedAside(natives, peer.copies).generated,
  }));
  const installers = INSTALLERS.filter(({ folder }) => tree.exists(folder));
  const locked = new Map(
    [...new Set(natives.map(({ dir = '' }) => dir))].map((dir) => [
      dir,
      keysOf(dataAt(tree, joinPath(dir, 'skills-lock.json')).skills),
    ]),
  );
  return {
    ofCopy(copy) {
      const [main] = copy.files;
      const folder = main?.realPath.split('/').find((step) => DEPENDENCY_FOLDERS.includes(step));
      if (folder) return `a package in ${folder}`;
      if (copy.kind === 'skill' && Object.hasOwn(locked.get(copy.dir ?? '') ?? {}, copy.name)) {
        return 'npx skills';
      }
      const isMadeFrom = ({ kind, name, body }: Copy): boolean =>
        kind === copy.kind && baseOf(name) === baseOf(copy.name) && (kind !== 'rule' || body === copy.body);
      const peer = peers.find(({ generated, copies }) => generated.has(copy) || copies.some(isMadeFrom));
      const isSigned = BANNER.test(copy.body.slice(0, 400).replace(/\n(?!\n)/g, ' '));
      return (
        (peer ?? installers.find(({ names }) => names.test(copy.name)))?.name ??
        (isSigned ? 'a generator' : undefined)
      );
    },
    ofEntry: ({ kind, name }) =>
      peers.find(({ entries = [] }) => entries.some((entry) => entry.kind === kind && entry.name === name))
        ?.name,
  };
}

/** A file of the repository that makes links or copies, with the commands or the code that does it. */
export interface Script {
  path: string;
  text: string;
}

const TASK_FILES = ['Makefile', 'justfile', 'Justfile', 'Taskfile.yml', 'mise.toml'];
const SCRIPT_FOLDERS = ['scripts', 'bin', 'tools', '.husky', '.githooks'];
const SCRIPT_NAME =
  /(sync|link|setup|generate|build|install|post-?(checkout|merge)).*(agent|rule|skill|claude|cursor|\bai\b)|(agent|rule|skill|claude|cursor|\bai\b).*(sync|link|setup|generate|build)|post-(checkout|merge)/i;
const WRITES = /\b(ln|cp|rsync|mklink|symlink|copy|copyFile|writeFile|write_text)(Sync)?\b|(^|\s)>\s*\S/m;

/** The repository's own scripts that may write agents' files. `list` gives the names in a folder. */
export function findScripts(tree: Tree, list: (folder: string) => string[]): Script[] {
  const commands = Object.values(keysOf(dataAt(tree, 'package.json').scripts)).map(String);
  const named = commands.flatMap((command) => command.match(/[\w./-]+\.(sh|[cm]?[jt]s|py|rb)\b/g) ?? []);
  const files = [
    ...named,
    ...SCRIPT_FOLDERS.flatMap((folder) => list(folder).map((name) => `${folder}/${name}`)),
  ]
    .map((path) => path.replace(/^\.\//, ''))
    .filter((path) => SCRIPT_NAME.test(baseOf(path)));
  return [
    ...commands.map((text) => ({ path: 'package.json', text })),
    ...TASK_FILES.flatMap((path) =>
      textAt(tree, path)
        .split('\n')
        .map((text) => ({ path, text })),
    ),
    ...[...new Set(files)].map((path) => ({ path, text: textAt(tree, path) })),
  ].filter(({ text }) => WRITES.test(text));
}

/** Where `script` first names the file, or the agent's folder that it lies in. -1 if it does not. */
export function mentionIn({ text }: Script, path: string, folder: string): number {
  const found = [path, folder].filter(Boolean).map((name) => text.indexOf(name));
  return found.find((at) => at >= 0) ?? -1;
}
