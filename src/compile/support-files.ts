import type { BlockOutput, Output, Section, SettingsOutput } from '../model/output';
import { listOf } from '../model/phrases';
import { warning, type Problem } from '../model/problem';
import { channelAt } from '../targets/lookup';
import type { AgentSetup, Reader } from './readers';

// Whether an agent reads a file can hang on its settings, or on another file's being there.

/** Claude Code takes a file with only comments for an absent one, so the placeholder has to say something. */
const PLACEHOLDER: Section = {
  key: 'placeholder',
  text: 'Project rules load when they apply.',
  oneLine: false,
};

/** The entries that agents' settings need for them to read what we wrote. */
export function listOutputs(readers: Reader[], outputs: Output[], setup: AgentSetup): SettingsOutput[] {
  const used = new Set(outputs.filter(({ format }) => format === 'block').map(({ path }) => channelAt(path)));
  return readers.flatMap(({ target, routes }): SettingsOutput[] => {
    const needed = routes.filter(({ needsListing, channel }) => needsListing && used.has(channel));
    if (!target.list || needed.length === 0) return [];
    const existing = setup.lists.get(target.id);
    // Setting the key replaces the agent's defaults, so they have to be spelled out.
    const defaults = existing?.entries ? [] : target.list.defaults;
    const entries = [...needed.map(({ channel }) => channel.path), ...defaults];
    return [{ format: 'settings', path: existing?.file ?? target.list.files[0], entries, owned: [] }];
  });
}

function holdsText(path: string, setup: AgentSetup): boolean {
  const text = setup.handWritten
    .get(path)
    ?.replace(/<!--.*?-->/gs, '')
    .trim();
  return Boolean(text) || setup.links.has(path);
}

/** Keeps an agent from falling back to a file of ours that was not planned for it. */
export function placeholders(
  readers: Reader[],
  blocks: BlockOutput[],
  setup: AgentSetup,
  isFor: (item: string, target: string) => boolean,
): BlockOutput[] {
  const needed = readers.flatMap(({ target: { id, fallbacks = [] } }) =>
    fallbacks.flatMap(({ path, unless }) => {
      const isOff = unless.some(
        (file) => holdsText(file, setup) || blocks.some((block) => block.path === file),
      );
      const wouldHarm = blocks
        .filter((block) => channelAt(block.path)?.path === path)
        .some(({ sections }) => sections.some(({ key, oneLine }) => !oneLine || !isFor(key, id)));
      return !isOff && wouldHarm && setup.inPlace?.fallbacks.get(id) !== path ? unless.slice(0, 1) : [];
    }),
  );
  return [...new Set(needed)].map((path) => ({ format: 'block', path, sections: [PLACEHOLDER] }));
}

/** Warns of files that an agent does not read because another file is there. */
export function hiddenFiles(readers: Reader[], outputs: Output[], setup: AgentSetup): Problem[] {
  const written = new Set(outputs.filter(({ format }) => format === 'block').map(({ path }) => path));
  const problems: Problem[] = [];
  for (const { target, routes } of readers) {
    const warn = (file: string, message: string): void => {
      problems.push({ ...warning('hidden', file, message), target: target.id });
    };
    for (const { channel, hiddenBy } of routes) {
      if (hiddenBy && written.has(channel.path) && holdsText(hiddenBy, setup)) {
        warn(
          hiddenBy,
          `${target.name} reads this instead of ${channel.path}, so it gets no rules. Make it a rule, or remove it.`,
        );
      }
    }
    for (const { path, unless } of target.fallbacks ?? []) {
      const causes = unless.filter((file) => written.has(file));
      if (
        !setup.handWritten.has(path) ||
        causes.length === 0 ||
        unless.some((file) => holdsText(file, setup))
      ) {
        continue;
      }
      const cause = `${target.name} reads ${path} only while there is no ${listOf(causes)}, so it misses your own text here.`;
      warn(path, `${cause} "ruledeck import" makes it a rule.`);
    }
  }
  return problems;
}
