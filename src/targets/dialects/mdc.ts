import { ACTIVATIONS } from '../../model/item';
import { oneLine } from '../../model/wording';
import { commaJoined, splitGlobs } from '../../source/globs';
import type { RuleDialect } from '../types';
import { fenced, yamlLines } from './yaml-header';

/** Cursor's header only looks like YAML: it is read line by line, and quotes become part of a glob. */
export const mdcDialect: RuleDialect = {
  activations: ACTIVATIONS,
  writeHeader(header) {
    const { description, globs, ...rest } = {
      // A description is what makes a rule model-decided, so a manual rule goes without.
      description: header.activation === 'manual' ? '' : header.description,
      globs: header.activation === 'glob' ? header.globs : [],
      alwaysApply: header.activation === 'always',
      ...header.keys,
    };
    const globList = [globs].flat().flatMap((glob: unknown) => splitGlobs(asText(glob)));
    const bare = line('description', oneLine(asText(description))) + line('globs', commaJoined(globList));
    return fenced(bare + yamlLines(rest));
  },
};

function asText(value: unknown): string {
  return typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value);
}

function line(key: string, value: string): string {
  return value ? `${key}: ${value}\n` : `${key}:\n`;
}
