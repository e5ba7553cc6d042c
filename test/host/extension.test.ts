import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { Folder, eventually, skillFile, withHeader } from '../support/folder';

const [first, second, plain] = vscode.workspace.workspaceFolders!.map(({ uri }) => new Folder(uri.fsPath));
const extension = vscode.extensions.getExtension('ruledeck.ruledeck')!;

const STYLE = '.ruledeck/rules/style.md';
const TESTING = '.ruledeck/rules/testing.md';
const CURSOR_TESTING = '.cursor/rules/testing.mdc';
/** Long enough for a write that should not happen to have happened. */
const SETTLE_MS = 1500;

const uriOf = (name: string, folder = first) => vscode.Uri.file(folder.path(name));
const command = (name: string, subject?: object) =>
  vscode.commands.executeCommand(`ruledeck.${name}`, subject && { root: first.root, ...subject });

async function type(name: string, text: string, folder = first) {
  const { document } = await vscode.window.showTextDocument(uriOf(name, folder), { preview: false });
  await eventually(() => assert.equal(document.getText(), folder.read(name)));
  const edit = new vscode.WorkspaceEdit();
  edit.insert(document.uri, new vscode.Position(document.lineCount, 0), text);
  assert.ok(await vscode.workspace.applyEdit(edit));
  return document;
}

async function lenses(name: string) {
  const document = await vscode.workspace.openTextDocument(uriOf(name));
  // The editor follows a write by a moment, and lenses are placed in its text.
  await eventually(() => assert.equal(document.getText(), first.read(name)));
  const found = await vscode.commands.executeCommand<vscode.CodeLens[]>(
    'vscode.executeCodeLensProvider',
    uriOf(name),
  );
  return found.map((lens) => ({ ...lens.command!, line: lens.range.start.line }));
}
const titles = async (name: string) => (await lenses(name)).map(({ title }) => title);
const click = (lens: vscode.Command) => vscode.commands.executeCommand(lens.command, ...lens.arguments!);

describe('in the extension host', () => {
  afterEach(async () => {
    while (vscode.window.tabGroups.activeTabGroup.activeTab) {
      await vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
    }
  });

  it('activates by itself, and registers exactly the commands that it declares', async () => {
    await eventually(() => assert.ok(extension.isActive));
    const declared = extension.packageJSON.contributes.commands;
    const registered = (await vscode.commands.getCommands()).filter((id) => /^ruledeck\.\w+$/.test(id));
    assert.deepEqual(registered.sort(), declared.map((each) => each.command).sort());
    const sync = declared.find((each) => each.command === 'ruledeck.sync');
    assert.deepEqual([sync.title, sync.category], ['Sync agent rules', 'Ruledeck']);
  });

  it('syncs a saved rule in its own folder only, and then comes to rest', async () => {
    const others = second.tree();
    await (await type(STYLE, '- SAVED\n')).save();
    await eventually(() => assert.deepEqual(first.outputsWith('SAVED'), ['.claude/CLAUDE.md', 'AGENTS.md']));
    await sleep(SETTLE_MS);
    const stamps = () =>
      ['AGENTS.md', '.ruledeck/lock', '.ruledeck/.local/turn'].map(
        (name) => fs.statSync(first.path(name)).mtimeMs,
      );
    const before = stamps();
    await sleep(SETTLE_MS);
    assert.deepEqual([stamps(), second.tree()], [before, others]);
  });

  it('does not sync on save when that is switched off', async () => {
    const settings = vscode.workspace.getConfiguration('ruledeck');
    await settings.update('syncOnSave', false, vscode.ConfigurationTarget.Workspace);
    await (await type(TESTING, '- WAITS\n')).save();
    await eventually(async () => assert.ok((await titles(CURSOR_TESTING)).includes('Show changes (stale)')));
    await sleep(SETTLE_MS);
    assert.deepEqual(first.outputsWith('WAITS'), []);
    await settings.update('syncOnSave', undefined, vscode.ConfigurationTarget.Workspace);
  });

  it('syncs every folder from the palette, and leaves one without a source alone', async () => {
    second.edit(STYLE, 'cents', 'pennies');
    await command('sync');
    assert.deepEqual([first.outputsWith('WAITS').length, second.outputsWith('pennies').length], [2, 2]);
    assert.deepEqual(Object.keys(plain.tree()), ['GEMINI.md']);
  });

  it('notices a change from outside without writing', async () => {
    const before = first.edit(TESTING, 'WAITS', 'CHECKED OUT').tree();
    await eventually(async () => assert.ok((await titles(CURSOR_TESTING)).includes('Show changes (stale)')));
    await sleep(SETTLE_MS);
    assert.deepEqual(first.tree(), before);
    await command('sync');
  });

  it('never overwrites a file with unsaved changes, and catches up once they are gone', async () => {
    const onDisk = first.read('AGENTS.md');
    const document = await type('AGENTS.md', 'UNSAVED\n');
    first.edit(STYLE, 'SAVED', 'NEWER');
    await command('sync');
    await command('overwrite', { spots: [{ path: 'AGENTS.md' }] });
    assert.deepEqual([first.read('AGENTS.md'), first.outputsWith('NEWER')], [onDisk, ['.claude/CLAUDE.md']]);
    await document.save();
    await command('sync');
    assert.match(first.read('AGENTS.md'), /NEWER.*UNSAVED/s);
  });

  it('does not toggle a source file that has unsaved changes', async () => {
    await type(STYLE, '- DRAFT\n');
    const before = first.tree();
    await command('disable', { id: 'rules/style' });
    assert.deepEqual(first.tree(), before);
  });

  it('toggles for the team and for one person', async () => {
    const source = first.read(STYLE);
    await command('disable', { id: 'rules/style' });
    assert.match(first.read(STYLE), /^enabled: false$/m);
    await command('enable', { id: 'rules/style' });
    await command('usePersonalToggles');
    await command('disable', { id: 'rules/style' });
    assert.deepEqual([first.read(STYLE), first.outputsWith('Code style')], [source, []]);
    await command('resetPersonalToggles', {});
    await command('useTeamToggles');
    assert.equal(first.outputsWith('Code style').length, 2);
  });

  it('leads from each section and side file to its source', async () => {
    const lens = (await lenses('AGENTS.md')).find(({ title }) => title === `Generated from ${STYLE}`)!;
    assert.match(first.read('AGENTS.md').split('\n')[lens.line], /section rules\/style/);
    await click(lens);
    await eventually(() =>
      assert.equal(vscode.window.activeTextEditor?.document.uri.fsPath, first.path(STYLE)),
    );
    assert.deepEqual(await titles('.claude/skills/release-notes/scripts/commits.sh'), [
      'Generated from .ruledeck/skills/release-notes/scripts/commits.sh',
    ]);
    assert.deepEqual(await titles('.cursor/rules/my-shortcuts.mdc'), []);
  });

  it('diffs wanted against disk, overwrites from there, and undoes that', async () => {
    const wanted = first.read(CURSOR_TESTING);
    first.edit(CURSOR_TESTING, 'one behaviour', 'MY EDIT');
    await click(
      await eventually(
        async () =>
          (await lenses(CURSOR_TESTING)).find(({ title }) => title === 'Show changes (edited)') ??
          assert.fail(),
      ),
    );
    const input = await eventually(() => {
      const shown = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
      return shown instanceof vscode.TabInputTextDiff ? shown : assert.fail();
    });
    assert.equal((await vscode.workspace.openTextDocument(input.original)).getText(), wanted);
    assert.equal(input.modified.fsPath, first.path(CURSOR_TESTING));

    await vscode.commands.executeCommand('ruledeck.overwrite', input.modified);
    assert.equal(first.read(CURSOR_TESTING), wanted);
    await command('undo', {});
    assert.match(first.read(CURSOR_TESTING), /MY EDIT/);
    await command('overwrite', { spots: [{ path: CURSOR_TESTING }] });
  });

  it('puts errors of the source and the config in Problems, until they are fixed', async () => {
    const errors = (name: string) =>
      vscode.languages
        .getDiagnostics(uriOf(name))
        .filter(({ source }) => source === 'Ruledeck')
        .map(({ range, severity, code }) => [range.start.line, severity, code]);
    first.write({ '.ruledeck/rules/bad.md': withHeader('tags: a\npriority: top', 'X') });
    await eventually(() =>
      assert.deepEqual(errors('.ruledeck/rules/bad.md'), [[2, vscode.DiagnosticSeverity.Error, 'bad-value']]),
    );
    first.remove('.ruledeck/rules/bad.md').edit('.ruledeck/config.yaml', 'cursor', 'curser');
    await eventually(() =>
      assert.deepEqual(errors('.ruledeck/config.yaml'), [
        [1, vscode.DiagnosticSeverity.Error, 'unknown-target'],
      ]),
    );
    first.edit('.ruledeck/config.yaml', 'curser', 'cursor');
    await eventually(() =>
      assert.deepEqual([...errors('.ruledeck/config.yaml'), ...errors('.ruledeck/rules/bad.md')], []),
    );
  });

  it('lints what is typed, before it is saved', async () => {
    const document = await type(STYLE, 'See `packages/api/lists.ts`.\n');
    await eventually(() => {
      const found = vscode.languages
        .getDiagnostics(document.uri)
        .map(({ code, range }) => [code, document.getText(range)]);
      assert.deepEqual(found, [['missing-path', 'packages/api/lists.ts']]);
    });
  });

  it('completes and explains keys in front matter and in the config', async () => {
    const ask = async <T>(what: string, name: string, line: number, column: number) => {
      await vscode.workspace.openTextDocument(uriOf(name));
      return vscode.commands.executeCommand<T>(
        `vscode.execute${what}Provider`,
        uriOf(name),
        new vscode.Position(line, column),
      );
    };
    const offered = async (name: string, line: number, column: number) =>
      (await ask<vscode.CompletionList>('CompletionItem', name, line, column)).items.map(
        ({ label }) => label,
      );
    const config = '.ruledeck/config.yaml';
    const targetsLine = first
      .read(config)
      .split('\n')
      .findIndex((line) => line.startsWith('targets'));
    assert.ok((await offered(TESTING, 1, 0)).includes('activation'));
    assert.ok(!(await offered(TESTING, 8, 0)).includes('activation'));
    assert.ok((await offered(config, targetsLine, 'targets: ['.length)).includes('amazon-q'));
    const [hover] = await ask<vscode.Hover[]>('Hover', TESTING, 2, 1);
    assert.match((hover.contents[0] as vscode.MarkdownString).value, /The files that it is for/);
  });

  it('creates and renames an item, and its editor follows', async () => {
    const activeFile = () => vscode.window.activeTextEditor?.document.uri.fsPath;
    await command('newRule', { name: 'ops/deploys' });
    await eventually(() => assert.equal(activeFile(), first.path('.ruledeck/rules/ops/deploys.md')));
    await command('rename', { id: 'rules/ops/deploys', name: 'shipping' });
    await eventually(() => assert.equal(activeFile(), first.path('.ruledeck/rules/shipping.md')));
    assert.match(first.read('AGENTS.md'), /section rules\/shipping/);
  });

  it('syncs when a source file is deleted in the editor', async () => {
    const edit = new vscode.WorkspaceEdit();
    edit.deleteFile(uriOf('.ruledeck/rules/shipping.md'));
    await vscode.workspace.applyEdit(edit);
    await eventually(() => assert.deepEqual(first.outputsWith('rules/shipping'), []));
  });

  it('sets up the one folder that has no source, for the agent found there', async () => {
    await command('init');
    assert.match(plain.read('.ruledeck/config.yaml'), /^targets: \[gemini\]$/m);
  });

  it('syncs when the source of an item in place is saved through a link, or is new under a shared glob', async () => {
    plain.write({
      'docs/guide.mdc': withHeader('globs: src/**', 'Linked.'),
      '.cursor/rules/guide.mdc': { link: '../../docs/guide.mdc' },
      '.claude/skills/old/SKILL.md': skillFile('old'),
    });
    plain.expect(0, 'share --all --with claude,codex,cursor --copy');
    await command('refresh');
    await (await type('.cursor/rules/guide.mdc', 'THROUGH\n', plain)).save();
    await eventually(() => assert.match(plain.read('.claude/rules/guide.md'), /THROUGH/));

    plain.write({ '.claude/skills/new/SKILL.md': '' });
    await (await type('.claude/skills/new/SKILL.md', skillFile('new'), plain)).save();
    await eventually(() => assert.ok(plain.has('.codex/skills/new/SKILL.md')));
  });

  it('follows a folder that joins the workspace', async () => {
    const late = Folder.project(['codex'], { 'rules/a.md': 'LATE\n' });
    vscode.workspace.updateWorkspaceFolders(3, 0, { uri: vscode.Uri.file(late.root) });
    await eventually(async () => {
      await command('sync');
      assert.deepEqual(late.outputsWith('LATE'), ['AGENTS.md']);
    });
  });
});
