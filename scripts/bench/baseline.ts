import fs from 'node:fs';
import path from 'node:path';

/** A file of the checkout that `--baseline` names: another build, which then runs in turns with this one. */
export function inBaseline(checkout: string, file: string): string {
  const found = path.resolve(checkout, file);
  if (!fs.existsSync(found)) throw new Error(`There is no ${found}. Run "npm run package" in ${checkout}.`);
  return found;
}
