import fs from 'node:fs';
import path from 'node:path';
import { startServer } from './tools/code-server';
import { PROJECT, VSIX, exampleIn, scratchFolder } from './tools/project';
import { Workbench, launchBrowser } from './tools/workbench';

// Retakes the README's picture from the packaged extension, and draws the icon from its SVG.

async function main(): Promise<void> {
  const scratch = scratchFolder();
  const workspace = exampleIn(scratch);
  const rule = path.join(workspace, '.cursor/rules/frontend/react.mdc');
  fs.writeFileSync(
    rule,
    fs.readFileSync(rule, 'utf8').replace('route loaders, not in effects', 'TanStack Query hooks'),
  );

  const settings = {
    'workbench.colorTheme': 'Dark Modern',
    'diffEditor.renderSideBySide': false,
    'editor.minimap.enabled': false,
    'files.associations': { '*.mdc': 'markdown' },
  };
  const server = await startServer({ home: path.join(scratch, 'vscode'), vsix: VSIX, settings });
  const browser = await launchBrowser();
  try {
    const bench = await Workbench.open(browser, server.origin, workspace);
    await bench.page.setViewportSize({ width: 1100, height: 760 });
    await bench.showPanel();
    await bench.setSidebarWidth(370);
    await bench.row('react').getByText('edited').click();
    await bench.page.locator('.monaco-diff-editor .view-line', { hasText: 'TanStack' }).waitFor();
    await bench.page.mouse.move(800, 600);
    await bench.page.waitForTimeout(2000);
    await bench.page.screenshot({ path: path.join(PROJECT, 'media/screenshot.png') });

    const icon = await browser.newPage({ viewport: { width: 256, height: 256 } });
    await icon.goto(`file://${PROJECT}/media/icon.svg`);
    await icon.screenshot({ path: path.join(PROJECT, 'media/icon.png'), omitBackground: true });
  } finally {
    await browser.close();
    await server.stop();
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}

void main();
