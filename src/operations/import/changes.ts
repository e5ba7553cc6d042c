import { IMPORTED_FILE, formatImported } from '../../importer/imported-files';
import type { Change } from '../../model/output';
import { CONFIG_FILE, LOCK_FILE } from '../../model/paths';
import { formatLock } from '../../plan/lockfile';
import { withConfigKey } from '../../source/edit-config';
import { withField } from '../../source/edit-header';
import { creationOf, editOf } from '../../workspace/write/source-changes';
import { configChanges } from '../in-place/record';
import type { Findings, Trial } from './trial';

/** What an import writes in the source folder. */
export function changesFor(findings: Findings, trial: Trial): Change[] {
  const { root, source } = findings.workspace;
  const { importPlan, isEmpty, after } = trial;
  if (isEmpty) {
    return after.source.config.inPlace.size > source.config.inPlace.size ? ofConfig(findings, trial) : [];
  }
  const stillTrue = findings.input.imported.filter(
    ({ path, name }) =>
      !importPlan.imported.some(
        (entry) => entry.path === path && entry.name === name && name !== 'permissions',
      ),
  );
  const { byPath, mirrors, importedOriginals } = after.lock;
  return [
    ...ofConfig(findings, trial),
    ...importPlan.files.flatMap(({ path, bytes, mode }) => creationOf(root, path, bytes, mode)),
    ...importPlan.edits.flatMap(({ path, bytes }) => editOf(root, path, () => bytes)),
    ...importPlan.retargeted.flatMap(({ item, audience }) =>
      editOf(
        root,
        item.file,
        (bytes) =>
          bytes && withField(withField(bytes, 'targets', audience.targets), 'drifted', audience.drifted),
      ),
    ),
    ...(importPlan.imported.length > 0
      ? editOf(root, IMPORTED_FILE, () => formatImported([...stillTrue, ...importPlan.imported]))
      : []),
    ...editOf(root, LOCK_FILE, () =>
      formatLock([...byPath.values(), ...mirrors.values(), ...importedOriginals.values()].flat()),
    ),
  ];
}

function ofConfig({ survey }: Findings, { after }: Trial): Change[] {
  const { targets, inPlace, variants } = after.source.config;
  const added = Object.entries(variants).flatMap(([id, options]) =>
    options.filter((option) => !survey.config.variants[id]?.includes(option)).map((option) => [id, option]),
  );
  const withVariants = (bytes: Uint8Array): Uint8Array =>
    added.reduce((edited, key) => withConfigKey(edited, key, true), bytes);
  const changes = configChanges(survey, targets, inPlace);
  if (changes.length === 0) return editOf(survey.root, CONFIG_FILE, (bytes) => bytes && withVariants(bytes));
  return changes.map((change) =>
    change.path === CONFIG_FILE && change.after.type === 'file'
      ? { ...change, after: { ...change.after, bytes: withVariants(change.after.bytes) } }
      : change,
  );
}
