import fs from 'node:fs';
import { PRIVATE_FOLDER, foldersAbove } from '../model/paths';
import { Failure } from '../model/problem';
import { statOf } from './disk';
import { orRefuse } from './disk-errors';
import { absolute, type Root } from './root';

/** Creates a folder under `.local/`, which ignores itself in case the source has no `.gitignore`. */
export function privateFolder(root: Root, name: string): string {
  const folder = `${PRIVATE_FOLDER}/${name}`;
  const link = [...foldersAbove(folder), folder].find((path) => statOf(root, path)?.isSymbolicLink());
  if (link) {
    throw new Failure('refused', `${link} is a link, and Ruledeck never writes through one. Remove it.`);
  }
  orRefuse(folder, () => {
    fs.mkdirSync(absolute(root, folder), { recursive: true });
    const ignore = `${PRIVATE_FOLDER}/.gitignore`;
    if (!statOf(root, ignore)) fs.writeFileSync(absolute(root, ignore), '*\n');
  });
  return folder;
}
