import { PEERS } from '../../importer/tools/registry';
import type { Root } from '../../io/root';
import { listOf } from '../../model/phrases';
import { warning, type Problem } from '../../model/problem';
import { nativeAt, ownerOf } from '../../targets/lookup';
import { ignoredPaths } from '../../workspace/read/git-ignored';
import { describeHarm, harmChecker, type FoundHarm } from '../../workspace/status/harm';
import { goneWith } from './mentions';
import type { Trial } from './trial';

/**
 * Another tool's source is taken whole or not at all. Its banners and lists of files are dropped on purpose, so a loss
 * counts only if it is due to what git ignores.
 */
export function harmOfPeers(root: Root, trial: Trial): Problem | undefined {
  const { importPlan, after, plans } = trial;
  if (importPlan.peers.length === 0 || importPlan.imported.length === 0) return undefined;
  const { config } = after.source;
  const harms = harmChecker(root, { ...config, variants: {} })(plans).filter(({ target }) =>
    config.targets.includes(target.id),
  );
  const isAlsoHere = ({ target, path }: FoundHarm): boolean =>
    harms.some((other) => !other.isInClone && other.target === target && other.path === path);
  const harm = harms.find((each) => each.effect === 'doubles' || (each.isInClone && !isAlsoHere(each)));
  const swapped = harm ? undefined : swappedForIgnored(root, trial);
  const file = harm?.path ?? swapped;
  if (file === undefined) return undefined;
  const id = PEERS.find(({ name }) => name === importPlan.peers[0])?.id ?? '';
  const what = `The source of ${listOf(importPlan.peers)} is not imported, and its files stay in place.`;
  const why = harm ? describeHarm(harm) : `Git ignores what would take the place of ${file}.`;
  return warning(
    'not-imported',
    file,
    `${what} ${why} "ruledeck import --from ${id}" takes it all the same.`,
  );
}

/** A file that git does not ignore and that would go, while its agent gets the text only from outputs that git ignores. */
function swappedForIgnored(root: Root, { importPlan, after, plans }: Trial): string | undefined {
  const replacementsOf = (path: string): string[] => {
    const channel = nativeAt(path)?.channel;
    const agent = (channel && ownerOf(channel)?.id) ?? '';
    return after.compiled.deliveries
      .filter(
        ({ item, targets }) => targets.includes(agent) && importPlan.originals.get(path)?.includes(item),
      )
      .map((delivery) => delivery.path);
  };
  const gone = new Map(goneWith(root, plans).map((path) => [path, replacementsOf(path)]));
  const ignored = ignoredPaths(root, [...gone].flat(2));
  return [...gone].find(
    ([path, others]) =>
      !ignored.has(path) && others.length > 0 && others.every((other) => ignored.has(other)),
  )?.[0];
}
