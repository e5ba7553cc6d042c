import { braceExpand, escape, minimatch } from 'minimatch';
import type { Item } from '../model/item';
import { LIMITS } from '../model/limits';
import { parentOf } from '../model/paths';
import { InputError } from '../model/problem';

/** Splits at commas, but not at those inside braces or brackets. */
export function splitGlobs(text: string): string[] {
  if (!/[,\n]/.test(text)) return [tidyGlob(text)].filter(Boolean);
  const globs = [''];
  let depth = 0;
  for (const letter of text) {
    if ('{['.includes(letter)) depth++;
    if ('}]'.includes(letter) && depth > 0) depth--;
    if (letter === '\n' || (letter === ',' && depth === 0)) globs.push('');
    else globs.push((globs.pop() ?? '') + letter);
  }
  return globs.map(tidyGlob).filter(Boolean);
}

function tidyGlob(glob: string): string {
  return glob.trim().replace(/^(["'])(.*)\1$/, '$2');
}

/** Expands `{a,b}`, for fields that join globs with commas, where a brace's own commas would be misread. */
export function expandBraces(globs: string[]): string[] {
  const expand = (glob: string): string[] =>
    glob.includes('{') ? braceExpand(glob, { braceExpandMax: LIMITS.expandedGlobs + 1 }) : [glob];
  const expanded = [...new Set(globs.flatMap(expand))];
  if (expanded.length > LIMITS.expandedGlobs) {
    throw new InputError(
      'too-large',
      `The globs expand to more than ${LIMITS.expandedGlobs} patterns. Use wildcards.`,
    );
  }
  return expanded;
}

/** Joins globs with commas. No agent has an escape for a literal comma, so `?` stands in for one. */
export function commaJoined(globs: string[]): string {
  return expandBraces(globs)
    .map((glob) => glob.replaceAll(',', '?'))
    .join(',');
}

/** As in `.gitignore`, a glob without a slash matches in every folder. */
export function atAnyDepth(glob: string): string {
  return glob.includes('/') || glob.startsWith('**') ? glob : glob.replace(/^!?/, '$&**/');
}

/** The folders in front of a glob's first wildcard. */
export function fixedFolderOf(glob: string): string {
  return parentOf(glob.replace(/[*?[{].*/s, ''));
}

/** The files that an item is about, as globs from the workspace root. Empty when the item is about all files. */
export function rootGlobsOf({
  activation,
  globs,
  dir,
}: Pick<Item, 'activation' | 'globs' | 'dir'>): string[] {
  const folder = dir === undefined ? '' : `${escape(dir)}/`;
  if (activation !== 'glob') return folder ? [`${folder}**`] : [];
  return globs.map((glob) =>
    (folder ? atAnyDepth(glob) : glob).replace(/^(!?)(\.?\/)?/, (_start, not: string) => not + folder),
  );
}

/** Whether the globs match `path`. A glob that starts with `!` excludes the files that it matches. */
export function matchesGlobs(path: string, globs: string[]): boolean {
  const matches = (glob: string): boolean =>
    minimatch(path, atAnyDepth(glob.replace(/^!|^\.?\//, '')), { dot: true, nocomment: true });
  return (
    globs.some((glob) => !glob.startsWith('!') && matches(glob)) &&
    !globs.some((glob) => glob.startsWith('!') && matches(glob))
  );
}

export function matchesEverything(glob: string): boolean {
  return ['*', '**', '**/*'].includes(glob);
}
