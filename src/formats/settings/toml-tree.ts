import { TomlError, parse } from 'smol-toml';
import type * as Ranges from 'toml-eslint-parser';
import type { AST } from 'toml-eslint-parser';
import type { Keys } from '../../model/item';
import { InputError } from '../../model/problem';
import type { Span } from '../text';
import type { Brackets } from './brackets';
import { plain } from './data';
import type { KeyPath } from './syntax';

/** A `key = value` or a list member, at any depth. */
export interface TomlEntry extends Span {
  key: KeyPath;
  /** The key of the table or list that the entry is written in. With a dotted key, `key` is several steps longer. */
  base: KeyPath;
  value: Span;
  /** The brackets of the entry's value, if the value is an array or an inline table. */
  own?: Brackets;
  /** The brackets of the array or inline table that the entry stands in. */
  enclosing?: Brackets;
}

/** A table, spanning from its header to the end of its last key. */
export interface Table extends Span {
  key: KeyPath;
}

export interface Tree {
  text: string;
  tables: Table[];
  entries: TomlEntry[];
  comments: Span[];
}

function notValid(cause: string, line: number | undefined): InputError {
  return new InputError('bad-toml', `Not valid TOML (${cause}). Fix it, then sync.`, line);
}

export function readToml(text: string): Keys {
  try {
    return plain(parse(text, { integersAsBigInt: 'asNeeded' })) as Keys;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw notValid(error.message.replace(/^Invalid TOML document: |\n.*/gs, ''), error.line);
  }
}

function parseRanges(text: string): AST.TOMLProgram {
  // The parser is loaded on first use, because most runs edit no TOML.
  const { parseTOML, ParseError } = require('toml-eslint-parser') as typeof Ranges;
  try {
    return parseTOML(text, { tomlVersion: '1.1' });
  } catch (error) {
    throw error instanceof ParseError ? notValid(error.message, error.lineNumber) : error;
  }
}

const spanOf = ({ range: [start, end] }: { range: AST.Range }): Span => ({ start, end });

export function treeOf(text: string): Tree {
  const program = parseRanges(text);
  const tree: Tree = { text, tables: [], entries: [], comments: program.comments.map(spanOf) };
  for (const node of program.body[0].body) {
    if (node.type === 'TOMLKeyValue') {
      collect(tree, [node], []);
      continue;
    }
    tree.tables.push({ ...spanOf(node), key: node.resolvedKey });
    collect(tree, node.body, node.resolvedKey);
  }
  return tree;
}

function collect(
  tree: Tree,
  members: (AST.TOMLKeyValue | AST.TOMLContentNode)[],
  base: KeyPath,
  enclosing?: Brackets,
): void {
  for (const [index, member] of members.entries()) {
    const isPair = member.type === 'TOMLKeyValue';
    const steps = isPair ? member.key.keys.map((key) => ('name' in key ? key.name : key.value)) : [index];
    const key = [...base, ...steps];
    const value = isPair ? member.value : member;
    const entry = { ...spanOf(member), key, base, value: spanOf(value), enclosing };
    if (value.type === 'TOMLValue') {
      tree.entries.push(entry);
      continue;
    }
    const [inner, pad] = value.type === 'TOMLArray' ? [value.elements, ''] : [value.body, ' '];
    const own = {
      ...spanOf(value),
      members: inner.map(spanOf),
      comments: tree.comments,
      gap: ' ',
      pad,
      unit: '  ',
    };
    tree.entries.push({ ...entry, own });
    collect(tree, inner, key, own);
  }
}
