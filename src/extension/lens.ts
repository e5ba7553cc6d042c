import * as vscode from 'vscode';
import type { Subject } from '../model/protocol';
import { withoutIcons } from './notify';
import type { Project } from './project';

/** A CodeLens that runs one of our commands. Without a command it is plain text. */
export function lensAt(
  { root }: Project,
  line: number,
  title: string,
  command?: string,
  subject: Subject = {},
): vscode.CodeLens {
  return new vscode.CodeLens(new vscode.Range(line, 0, line, 0), {
    title: withoutIcons(title),
    command: command === undefined ? '' : `ruledeck.${command}`,
    arguments: [{ root, ...subject }],
  });
}
