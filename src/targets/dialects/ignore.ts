import type { IgnoreList } from '../../model/item';
import { listOf } from '../../model/phrases';
import type { Gap, StoreDialect } from '../types';
import type { PermissionDialect } from './permissions';

export function ignorePatterns({ body }: IgnoreList): string[] {
  return body
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
}

/** From a line of a `.gitignore` to a glob, with a slash in front if it starts at the root. */
function asGlob(pattern: string): string {
  const bare = pattern.replace(/\/$/, '').replace(/^\\/, '');
  const rooted =
    bare.startsWith('**/') || bare.startsWith('/') ? bare : bare.includes('/') ? `/${bare}` : `**/${bare}`;
  return pattern.endsWith('/') ? `${rooted}/**` : rooted;
}

/** Writes the ignore list as rules that deny reading, for an agent without an ignore file. */
export function ignoreByDenying(dialect: PermissionDialect): StoreDialect<IgnoreList> {
  return {
    write(item) {
      const patterns = ignorePatterns(item);
      const exceptions = patterns.filter((pattern) => pattern.startsWith('!'));
      const deny = patterns
        .filter((pattern) => !exceptions.includes(pattern))
        .map((pattern) => `Read(${asGlob(pattern)})`);
      const { settings, gaps } = dialect.write(
        { ...item, kind: 'permissions', lists: { allow: [], ask: [], deny } },
        {},
      );
      const gap: Gap = {
        severity: 'warning',
        text: `cannot make an exception for ${listOf(exceptions)}, so that stays hidden too.`,
      };
      return { settings, gaps: exceptions.length > 0 ? [...gaps, gap] : gaps };
    },
  };
}

export const ignoreFile: StoreDialect<IgnoreList> = { write: ({ body }) => ({ text: body, gaps: [] }) };
