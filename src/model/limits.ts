export const KIB = 1024;
export const MIB = 1024 * KIB;

/** The limits lie far above real use, and exist so that a stray huge file gets a quick, named refusal. */
export const LIMITS = {
  textBytes: 8 * MIB,
  assetBytes: 100 * MIB,
  packFileBytes: 10 * MIB,
  packBytes: 200 * MIB,
  items: 50_000,
  allTextBytes: 48 * MIB,
  yamlBytes: 2 * MIB,
  depth: 64,
  settingsDepth: 256,
  entries: 5000,
  sharedLines: 2_000_000,
  frontMatterBytes: 64 * KIB,
  yamlAliases: 100,
  expandedGlobs: 1000,
  templateMilliseconds: 5000,
  templateSteps: 64 * MIB,
  historyTransactions: 200,
  historyBytes: 256 * MIB,
};

export function describeSize(bytes: number): string {
  const [unit, name] = bytes >= MIB ? [MIB, 'MiB'] : [KIB, 'KiB'];
  return `${Math.ceil((bytes / unit) * 10) / 10} ${name}`;
}
