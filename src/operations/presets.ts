import type { Root } from '../io/root';
import { baseOf } from '../model/paths';
import { didYouMean } from '../model/phrases';
import { Failure } from '../model/problem';
import type { Written } from '../model/report';
import { PRESETS, PRESET_NAMES, presetFile, type PresetName } from '../source/presets';
import { refOf } from '../source/scaffold';
import { agentDisk } from '../workspace/read/agent-view';
import { walkProject } from '../workspace/read/project-files';
import { editOf } from '../workspace/write/source-changes';
import { applyOrRefuse, summarize, transact, type WriteContext } from '../workspace/write/transaction';

export function suggestPresets(root: Root, files = walkProject(root).files): PresetName[] {
  const disk = agentDisk(root);
  const manifests = files.filter((file) => ['package.json', 'Cargo.toml'].includes(baseOf(file)));
  const text = manifests.map((file) => disk.file(file)?.text).join('\n');
  return PRESET_NAMES.filter((name) => PRESETS[name].fits(files, text));
}

export function knownPresets(names: string[]): PresetName[] {
  return names.map((written) => {
    const name = PRESET_NAMES.find((each) => each === written.trim().toLowerCase());
    if (name) return name;
    throw new Failure(
      'unusable',
      `"${written}" is not a preset.${didYouMean(written, PRESET_NAMES)} Choose from ${PRESET_NAMES.join(', ')}.`,
    );
  });
}

/** An existing rule with a preset's name stays as it is. */
export function addPresets(
  root: Root,
  names: PresetName[],
  context: WriteContext = {},
  files = walkProject(root).files,
): Promise<Written[]> {
  return transact(root, { label: 'add starter rules' }, context, (transaction) => {
    const changes = [...new Set(names)].flatMap((name) =>
      editOf(root, refOf('rule', name).file, (bytes) => bytes ?? Buffer.from(presetFile(name, files))),
    );
    applyOrRefuse(transaction, changes);
    return summarize(transaction.made);
  });
}
