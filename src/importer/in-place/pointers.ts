import { posix } from 'node:path';
import { parentOf } from '../../model/paths';
import type { Copy } from '../copy';

// A pointer or a shim is no rule: it only sends its agent to a file that has the text.

const PATH_LIKE = /[\w./-]+\.\w+|\.\w+rules\b/g;
/** What `/init` and templates put at the top of every such file. */
const STOCK_LINE = /^\s*(#{1,6} |<!--.*-->\s*$|This file provides guidance to )/;
const LONGEST_POINTER_LINE = 200;

/** The other rules that a rule's text names, and whether naming them is all that the text does. */
export function referencesOf(
  copy: Copy,
  ruleAt: (path: string) => Copy | undefined,
): { named: Copy[]; isPointer: boolean } {
  const namedIn = (line: string): Copy[] =>
    (line.match(PATH_LIKE) ?? []).flatMap((word) => {
      const found = [parentOf(copy.path), copy.dir ?? '', ''].flatMap(
        (folder) => ruleAt(posix.join(folder, word)) ?? [],
      );
      return found.slice(0, 1).filter(({ files }) => files[0]?.realPath !== copy.files[0]?.realPath);
    });
  const lines = copy.body.split('\n').filter((line) => line.trim() !== '' && !STOCK_LINE.test(line));
  const named = lines.map(namedIn);
  const isPointer =
    lines.length > 0 &&
    lines.every((line, index) => named[index]?.length && line.length <= LONGEST_POINTER_LINE) &&
    lines.filter((line) => !/^\W*\S+\s*$/.test(line)).length <= 2;
  return { named: [...new Set(named.flat())], isPointer };
}
