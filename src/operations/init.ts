import { statOf } from '../io/disk';
import type { Root } from '../io/root';
import { applyOutsideHistory } from '../io/write';
import type { Change } from '../model/output';
import { CONFIG_FILE, SOURCE_FOLDER } from '../model/paths';
import { SOURCE_GITATTRIBUTES, SOURCE_GITIGNORE, newConfig } from '../source/scaffold';
import { DEFAULT_TARGETS, knownTargets } from '../targets/registry';
import { detectTargets } from '../workspace/read/root';
import { openUserScope, scopeAt } from '../workspace/read/user-scope';
import { editOf } from '../workspace/write/source-changes';
import { transact } from '../workspace/write/transaction';

interface Initialized {
  created: string[];
  /** Absent when there already was a config. */
  targets?: string[];
  chosenBy: 'you' | 'detection' | 'default';
}

/** Creates what is missing of an empty source, and never overwrites. */
export function init(root: Root, requested?: string[]): Initialized {
  const given = requested && knownTargets(requested);
  const detected = detectTargets(root);
  const chosenBy = given ? 'you' : detected.length > 0 ? 'detection' : 'default';
  const targets = given ?? (detected.length > 0 ? detected : DEFAULT_TARGETS);

  const changes = scaffoldChanges(root, targets);
  applyOutsideHistory(root, changes);

  const created = changes.map(({ path }) => path);
  return { created, targets: created.includes(CONFIG_FILE) ? targets : undefined, chosenBy };
}

export function scaffoldChanges(root: Root, targets: string[]): Change[] {
  const files = new Map([
    [`${SOURCE_FOLDER}/.gitignore`, SOURCE_GITIGNORE],
    [`${SOURCE_FOLDER}/.gitattributes`, SOURCE_GITATTRIBUTES],
    // The config comes last, because a source with a config counts as set up.
    [CONFIG_FILE, newConfig(targets, scopeAt(root) === 'user')],
  ]);
  return [...files]
    .filter(([path]) => !statOf(root, path))
    .flatMap(([path, text]) => editOf(root, path, () => Buffer.from(text)));
}

export async function initUser(): Promise<void> {
  const home = openUserScope();
  init(home);
  // Any transaction, even an empty one, adds `scope: user` to a config that was there already.
  await transact(home, { label: 'init' }, {}, () => undefined);
}
