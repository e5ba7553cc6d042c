import * as vscode from 'vscode';
import { homeOf } from '../model/item';
import { isUnder } from '../model/paths';
import { listOf } from '../model/phrases';
import type { ItemReport } from '../model/report';
import { skillFolderAt } from '../targets/lookup';
import { itemsFrom } from './in-place-paths';
import { lensAt } from './lens';
import type { Project } from './project';

/** On the source of an item in place: who else writes it, which files follow it, and which copies differ. */
export function lensesOfSource(project: Project, path: string): vscode.CodeLens[] {
  const items = itemsFrom(project.report, path);
  const owners = items.flatMap(({ inPlace }) => inPlace?.owner ?? []);
  const followers = [...new Set(items.flatMap(followersOf))];
  return [
    ...(owners.length > 0 && owners.length === items.length
      ? [lensAt(project, 0, `Written by ${listOf([...new Set(owners)])}`)]
      : []),
    ...(followers.length > 0 ? [lensAt(project, 0, `Source of ${listOf(followers, 2)}`)] : []),
    ...items.filter(({ file }) => file === path).flatMap((item) => copyLenses(project, item)),
  ];
}

function followersOf(item: ItemReport): string[] {
  return item.outputs
    .filter(({ path }) => !isUnder(path, homeOf(item)))
    .map(({ path }) => skillFolderAt(path) ?? path);
}

function copyLenses(project: Project, { id, copies, line = 1 }: ItemReport): vscode.CodeLens[] {
  const others =
    copies.length > 0 ? (project.report?.items.filter((other) => copies.includes(other.id)) ?? []) : [];
  const diffs = others.map(({ file }) =>
    lensAt(project, line - 1, `Differs from ${file}`, 'showDiff', { outputRefs: [{ path: file, item: id }] }),
  );
  return diffs.length > 0 && vscode.workspace.isTrusted
    ? [...diffs, lensAt(project, line - 1, 'Merge', 'mergeCopies', { id })]
    : diffs;
}
