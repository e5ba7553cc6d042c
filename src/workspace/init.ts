import type { Change } from '../model/output';
import { CONFIG_FILE, SOURCE_FOLDER } from '../model/paths';
import { Failure } from '../model/problem';
import { SOURCE_GITATTRIBUTES, SOURCE_GITIGNORE, newConfig } from '../source/scaffold';
import { DEFAULT_TARGETS } from '../targets/records';
import { statOf } from './disk';
import { detectTargets } from './root';
import { editOf } from './source-edit';
import { knownTargets } from './toggle';
import { applyChanges } from './write';

export interface Initialized {
  created: string[];
  /** Absent when there already was a config. */
  targets?: string[];
  chosenBy: 'you' | 'detection' | 'default';
}

/** Creates what is missing of an empty source, and never overwrites. */
export function init(root: string, requested?: string[]): Initialized {
  const given = requested && knownTargets(requested);
  const detected = detectTargets(root);
  const chosenBy = given ? 'you' : detected.length > 0 ? 'detection' : 'default';
  const targets = given ?? (detected.length > 0 ? detected : DEFAULT_TARGETS);

  const changes = scaffoldChanges(root, targets);
  const [failure] = applyChanges(root, changes, { mayPrune: () => false }).failures;
  if (failure) throw new Failure('refused', failure.join(': '));

  const created = changes.map(({ path }) => path);
  return { created, targets: created.includes(CONFIG_FILE) ? targets : undefined, chosenBy };
}

export function scaffoldChanges(root: string, targets: string[]): Change[] {
  const files = new Map([
    [CONFIG_FILE, newConfig(targets)],
    [`${SOURCE_FOLDER}/.gitignore`, SOURCE_GITIGNORE],
    [`${SOURCE_FOLDER}/.gitattributes`, SOURCE_GITATTRIBUTES],
  ]);
  return [...files]
    .filter(([path]) => !statOf(root, path))
    .flatMap(([path, text]) => editOf(root, path, () => Buffer.from(text)));
}
