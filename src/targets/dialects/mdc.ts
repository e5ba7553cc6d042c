import { commaJoined, splitGlobs } from '../../formats/globs';
import type { Field } from '../../formats/yaml';
import { ACTIVATIONS } from '../../model/item';
import { oneLine } from '../../model/phrases';
import type { RuleDialect } from '../types';
import { readCommonHeader, textOf } from './common';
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
    const globList = [globs].flat().flatMap((glob: unknown) => splitGlobs(textOf(glob)));
    const bare =
      line('description', guarded(oneLine(textOf(description)))) + line('globs', commaJoined(globList));
    return fenced(bare + yamlLines(rest));
  },
  readHeader(fields) {
    const asLine = (field: Field): Field =>
      field.key.toLowerCase() === 'description' && field.written && !YAML_TEXT.test(field.written)
        ? { ...field, value: field.written }
        : field;
    const header = readCommonHeader(fields.map(asLine), 'manual');
    return header.activation === 'manual' && header.description ? { ...header, activation: 'auto' } : header;
  },
};

/** The two forms of a description that people do mean as YAML. */
const YAML_TEXT = /^(["']).*\1$|^[|>][+-]?$/;

function guarded(description: string): string {
  return YAML_TEXT.test(description) ? JSON.stringify(description) : description;
}

function line(key: string, value: string): string {
  return value ? `${key}: ${value}\n` : `${key}:\n`;
}
