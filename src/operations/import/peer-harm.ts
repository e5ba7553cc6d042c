import { PEERS } from '../../importer/tools/registry';
import type { Root } from '../../io/root';
import { listOf } from '../../model/phrases';
import { warning, type Problem } from '../../model/problem';
import { describeHarm, harmChecker, type FoundHarm } from '../../workspace/status/harm';
import type { Trial } from './trial';

/**
 * Another tool's source is taken whole or not at all. Its banners and lists of files are dropped on purpose, so a loss
 * counts only if it is due to what git ignores.
 */
export function harmOfPeers(root: Root, { importPlan, after, plans }: Trial): Problem | undefined {
  if (importPlan.peers.length === 0 || importPlan.imported.length === 0) return undefined;
  const { config } = after.source;
  const harms = harmChecker(root, { ...config, variants: {} })(plans).filter(({ target }) =>
    config.targets.includes(target.id),
  );
  const isAlsoHere = ({ target, path }: FoundHarm): boolean =>
    harms.some((other) => !other.isInClone && other.target === target && other.path === path);
  const harm = harms.find((each) => each.effect === 'doubles' || (each.isInClone && !isAlsoHere(each)));
  const id = PEERS.find(({ name }) => name === importPlan.peers[0])?.id ?? '';
  const cause = `The source of ${listOf(importPlan.peers)} is not imported, and its files stay in place.`;
  return (
    harm &&
    warning(
      'not-imported',
      harm.path,
      `${cause} ${describeHarm(harm)} "ruledeck import --from ${id}" takes it all the same.`,
    )
  );
}
