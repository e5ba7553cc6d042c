import fs from 'node:fs/promises';
import * as vscode from 'vscode';
import { explanation, suggestions, type KeySchema } from '../insight/key-help';
import { SOURCE_FOLDER } from '../model/paths';

const SCHEMA_OF_FILE = new RegExp(
  `/\\${SOURCE_FOLDER}/(?:(config|mcp|hooks|permissions)\\.ya?ml|(rule|command|subagent)s/.+\\.md|(skill)s/[^/]+/SKILL\\.md)$`,
  'i',
);

/** Completion and hover in front matter and in the source's YAML files. */
export function offerKeyHelp(context: vscode.ExtensionContext): vscode.Disposable {
  const yamlAbove = async (
    document: vscode.TextDocument,
    line: number,
  ): Promise<{ schema: KeySchema; above: string[] } | undefined> => {
    const name = SCHEMA_OF_FILE.exec(document.uri.path)?.slice(1).find(Boolean)?.toLowerCase();
    const above = document.getText(new vscode.Range(0, 0, line, 0)).split(/\r?\n/);
    const isInHeader =
      above.find((text) => text.trim())?.trim() === '---' &&
      above.filter((text) => text.trim() === '---').length === 1;
    if (!name || (/\.md$/i.test(document.uri.path) && !isInHeader)) return undefined;
    return {
      schema: JSON.parse(
        await fs.readFile(context.asAbsolutePath(`media/schemas/${name}.json`), 'utf8'),
      ) as KeySchema,
      above,
    };
  };
  const files = { scheme: 'file', pattern: `**/${SOURCE_FOLDER}/**` };
  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider(
      files,
      {
        async provideCompletionItems(document, { line, character }) {
          const found = await yamlAbove(document, line);
          const typed = document.lineAt(line).text.slice(0, character);
          const range = new vscode.Range(line, typed.search(/[\w-]*$/), line, character);
          return (found ? suggestions(found.schema, found.above, typed) : []).map(
            ({ word, isKey, about }, index) =>
              Object.assign(new vscode.CompletionItem(word), {
                kind: isKey ? vscode.CompletionItemKind.Property : vscode.CompletionItemKind.EnumMember,
                insertText: isKey ? `${word}: ` : word,
                documentation: about,
                sortText: String(index).padStart(3, '0'),
                range,
              }),
          );
        },
      },
      ' ',
      '[',
    ),
    vscode.languages.registerHoverProvider(files, {
      async provideHover(document, { line }) {
        const found = await yamlAbove(document, line);
        const text = found && explanation(found.schema, found.above, document.lineAt(line).text);
        return text ? new vscode.Hover(new vscode.MarkdownString(text)) : undefined;
      },
    }),
  );
}
