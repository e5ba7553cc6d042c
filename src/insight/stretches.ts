import { keyStartingOn } from '../plan/block/sections';

// A joined file falls into its sections, the index, and the text around our block.

export interface Stretch {
  /** A section's key, `INDEX_KEY`, or another plain word for text that belongs to no item. */
  key: string;
  line: number;
  raw: string;
}

export const INDEX_KEY = 'index';
const OUR_MARKER = /^\s*<!-- ruledeck:(begin|end|\/section)\b/;

export function stretchesIn(text: string): Stretch[] {
  const stretches: Stretch[] = [];
  let section: string | undefined;
  for (const [index, line] of text.split(/(?<=\n)/).entries()) {
    const starting = keyStartingOn(line);
    const isIndexLine = starting !== undefined && line.includes('ruledeck:line');
    if (starting && !isIndexLine) section = starting;
    const last = stretches.at(-1);
    // Markers and blank lines go with the stretch beside them.
    const isFiller = line.trim() === '' || OUR_MARKER.test(line);
    const key = isIndexLine ? INDEX_KEY : (section ?? (isFiller ? (last?.key ?? '') : 'own'));
    if (last && (last.key === key || last.key === '')) Object.assign(last, { key, raw: last.raw + line });
    else stretches.push({ key, line: index + 1, raw: line });
    if (line.includes('ruledeck:/section')) section = undefined;
  }
  return stretches;
}
