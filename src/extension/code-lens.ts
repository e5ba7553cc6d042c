import * as vscode from 'vscode';
import { homeOf, isEntryKind } from '../model/item';
import { isUnder } from '../model/paths';
import type { Subject } from '../model/protocol';
import type { FileReport, ItemReport } from '../model/report';
import { HINTS, isDrift, needsChoice, type Hint, type State } from '../model/state';
import { keyStartingOn } from '../plan/block/sections';
import { channelAt, skillFolderAt } from '../targets/lookup';
import { lensesOfSource } from './in-place-lenses';
import { lensAt } from './lens';
import type { Project } from './project';
import type { Projects } from './projects';

/** Leads from a generated file, or from each section of a joined one, to its source. */
export function showCodeLenses(projects: Projects): vscode.Disposable {
  return vscode.languages.registerCodeLensProvider(
    { scheme: 'file' },
    {
      onDidChangeCodeLenses: projects.onDidChange,
      provideCodeLenses: (document) =>
        projects.locate(document.uri).flatMap(({ project, path }) => {
          const file = project.fileAt(path);
          const ofOutput = file && file.state !== 'unmanaged' ? lensesFor(project, file, document) : [];
          return [...lensesOfSource(project, path), ...ofOutput];
        }),
    },
  );
}

function lensesFor(project: Project, file: FileReport, document: vscode.TextDocument): vscode.CodeLens[] {
  const { path } = file;
  const items = new Map(project.report?.items.map((item) => [item.id, item]));
  const lens = (line: number, title: string, command: string, subject: Subject): vscode.CodeLens =>
    lensAt(project, line, title, command, subject);
  const driftLenses = (
    line: number,
    state: State | undefined,
    item?: string,
    hint?: Hint,
  ): vscode.CodeLens[] => {
    if (!state || !isDrift(state)) return [];
    const subject = { outputRefs: [{ path, item }] };
    const keep = needsChoice(state)
      ? [lens(line, hint ? HINTS[hint].offer : 'Keep this edit', 'adopt', subject)]
      : [];
    const choices =
      vscode.workspace.isTrusted && !file.blocked
        ? [...keep, lens(line, 'Overwrite', 'overwrite', subject)]
        : [];
    return [lens(line, `Show changes (${hint ? HINTS[hint].word : state})`, 'showDiff', subject), ...choices];
  };

  const sections = sectionStarts(document);
  const isJoined = channelAt(path)?.type === 'joined' || (sections.length > 0 && !channelAt(path));
  // A joined file that mirrors an item has that text outside our block, in no section.
  const atTop = isJoined
    ? file.items.filter((id) => isMirror(items.get(id), path))
    : oneForEachSource(file, items);
  const starts = [...atTop.map((id) => ({ id, line: 0 })), ...(isJoined ? sections : [])];
  const ofItems = starts.flatMap(({ id, line }) => {
    const item = items.get(id);
    if (!item) return file.items.includes(id) ? driftLenses(line, file.state, id) : [];
    const source = sourceOf(item, path);
    const { state, hint } = item.outputs.find((output) => output.path === path) ?? {};
    const whole = state === 'conflict' ? 'Ruledeck writes this from' : 'Generated from';
    const verb = isEntryKind(item.kind) ? 'Holds entries from' : isMirror(item, path) ? 'Mirror of' : whole;
    return [
      ...(source === path
        ? []
        : [lens(line, `${verb} ${source}`, 'open', { path: source, line: item.line })]),
      ...driftLenses(line, state, id, hint),
    ];
  });
  return [...driftLenses(0, file.ownState), ...ofItems];
}

function isMirror(item: ItemReport | undefined, path: string): boolean {
  return item?.inPlace?.paths.some((file) => isUnder(path, homeOf({ kind: item.kind, file }))) ?? false;
}

const MAX_SOURCES = 4;

/**
 * The ids that get a lens: each with drift first, then one for each source file. A settings file may hold dozens of
 * items.
 */
function oneForEachSource({ path, items: ids }: FileReport, items: Map<string, ItemReport>): string[] {
  const hasDrift = (id: string): boolean =>
    items.get(id)?.outputs.some((output) => output.path === path && isDrift(output.state)) ?? true;
  const ordered = [...ids.filter(hasDrift), ...ids.filter((id) => !hasDrift(id))];
  const isFirstOfFile = (id: string): boolean =>
    ordered.find((other) => items.get(other)?.file === items.get(id)?.file) === id;
  return ordered.filter((id) => hasDrift(id) || isFirstOfFile(id)).slice(0, MAX_SOURCES);
}

function sectionStarts(document: vscode.TextDocument): { id: string; line: number }[] {
  return document
    .getText()
    .split('\n')
    .flatMap((text, line) => {
      const id = keyStartingOn(text);
      return id === undefined ? [] : [{ id, line }];
    });
}

/** A skill's side file comes from the side file of the same name, unless we made it up for one agent. */
function sourceOf(item: ItemReport, path: string): string {
  const inSkill = path.slice((skillFolderAt(path) ?? path).length + 1);
  return item.sideFiles.includes(inSkill) ? `${homeOf(item)}/${inSkill}` : item.file;
}
