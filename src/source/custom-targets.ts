import { isScalar } from 'yaml';
import type { Mapping } from '../formats/yaml';
import type { Config, CustomTarget, WrittenCustomTargets } from '../model/config';
import { SOURCE_FOLDER, compareText, diskKey, isSafePath, isUnder } from '../model/paths';
import { didYouMean, listOf } from '../model/phrases';
import { InputError } from '../model/problem';
import { frontMatterSchema } from '../model/schemas';
import { pathsOf } from '../targets/custom';
import { TARGETS, TARGET_IDS, unknownTargetMessage } from '../targets/registry';

/** Every id that the config and the items may name. */
export function agentIds({ custom }: Pick<Config, 'custom'>): string[] {
  return [...TARGET_IDS, ...custom.map(({ id }) => id)];
}

/** Why Ruledeck may not write at `path`. Undefined if it may. */
export function outputPathError(path: string): string | undefined {
  if (!isSafePath(path)) {
    return `"${path}" leaves the workspace or enters .git. Give a path from the root, with forward slashes.`;
  }
  return diskKey(path).split('/').includes(SOURCE_FOLDER)
    ? `"${path}" lies in the source. Choose another folder.`
    : undefined;
}

export function readCustomTargets(written: WrittenCustomTargets, mapping: Mapping): CustomTarget[] {
  return Object.entries(written)
    .sort(([a], [b]) => compareText(a, b))
    .map(([id, target]) => readCustomTarget(id, target, mapping));
}

function readCustomTarget(
  id: string,
  written: WrittenCustomTargets[string],
  { lineAt, document }: Mapping,
): CustomTarget {
  const refuse = (message: string, ...key: string[]): never => {
    throw new InputError('bad-value', message, lineAt(['custom', id, ...key]));
  };
  if (TARGET_IDS.includes(id) || Object.hasOwn(frontMatterSchema.entries, id)) {
    refuse(`"${id}" has a meaning already. Choose another id.`);
  }
  if (!/^[a-z][a-z\d-]*$/.test(id)) {
    refuse(`"${id}" will not do. An id is lower-case letters, digits and hyphens.`);
  }
  const { name = id, like, outputs } = written;
  const base = TARGETS.find((target) => target.id === like);
  if (like !== undefined && !base) refuse(unknownTargetMessage(like), 'like');
  if (!base && outputs.length === 0) {
    refuse(`"${id}" needs "outputs", or "like" with the id of a built-in agent.`);
  }

  const tidy = (path: string): string => path.replace(/^\.\/|\/+$/g, '');
  const known = base ? pathsOf(base) : [];
  const paths = Object.entries(written.paths).map(([from, to]) => {
    if (!known.some((path) => isUnder(path, tidy(from)))) {
      const hint =
        didYouMean(from, known) ||
        (base ? ` Choose from ${listOf([...new Set(known)], Infinity)}.` : ' Add "like".');
      refuse(`Nothing is written to "${from}" for that agent.${hint}`, 'paths', from);
    }
    const error = outputPathError(tidy(to));
    return error ? refuse(error, 'paths', from) : ([tidy(from), tidy(to)] as const);
  });

  const templates = outputs.map((output, index) => {
    const key = ['custom', id, 'outputs', index];
    const node = document.getIn([...key, 'template'], true);
    // The text of a block starts on the line below its "|".
    const isBlock = isScalar(node) && node.type?.startsWith('BLOCK') === true;
    return {
      ...output,
      lines: {
        path: lineAt([...key, 'path']),
        template: lineAt([...key, 'template'], true) + Number(isBlock),
      },
    };
  });
  return { id, name, like, paths: Object.fromEntries(paths), outputs: templates };
}
