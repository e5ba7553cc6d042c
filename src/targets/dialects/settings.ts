import { leavesOf } from '../../formats/yaml';
import type { Settings } from '../../model/item';
import type { StoreDialect } from '../types';

/** Each value is owned by itself, so people's own keys in the same maps stay theirs. */
export const nativeSettings: StoreDialect<Settings> = {
  write: ({ keys }) => ({ settings: leavesOf(keys), gaps: [] }),
};
