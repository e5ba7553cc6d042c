import fs from 'node:fs';
import path from 'node:path';
import { installOnce, outsideNpm, run } from './cache';
import { findOnPath, requirePrograms } from './system';

/** Each with the major of Node that it needs. `oldest` is what `engines.vscode` promises. */
const EDITORS = {
  vscode: { codeServer: '4.139.1', node: '24.23.0' }, // VS Code 1.139.1
  'vscode-oldest': { codeServer: '4.90.3', node: '20.19.0' }, // VS Code 1.90.2
};
export const IS_OLDEST = process.env.RULEDECK_VSCODE === 'oldest';
const NAME = IS_OLDEST ? 'vscode-oldest' : 'vscode';
const CODE_SERVER = `code-server@${EDITORS[NAME].codeServer}`;
const PRIVATE_NODE = `node-linux-${process.arch}@${EDITORS[NAME].node}`;
const NATIVE_MODULES = ['@vscode/spdlog', '@vscode/native-watchdog', '@parcel/watcher', 'node-pty'];

interface Launcher {
  node: string;
  entry: string;
}

/** A real VS Code (web workbench and Node extension host) that comes from npm alone. */
export function installVsCode(): Launcher {
  if (process.platform !== 'linux') {
    throw new Error('The VS Code from npm runs on Linux only. Elsewhere, put `code` on your PATH.');
  }
  const folder = installOnce(NAME, `${CODE_SERVER} ${PRIVATE_NODE}`, install);
  return {
    node: path.join(folder, 'node/bin/node'),
    entry: path.join(folder, 'code-server/out/node/entry.js'),
  };
}

function install(folder: string): void {
  requirePrograms({ tar: 'tar', python3: 'python3', make: 'make', 'g++': 'g++' });
  const node = unpack(PRIVATE_NODE, path.join(folder, 'node'));
  const server = unpack(CODE_SERVER, path.join(folder, 'code-server'));

  // Native modules must be built by the private Node, against its headers.
  const env = {
    ...outsideNpm(),
    PATH: `${node}/bin${path.delimiter}${process.env.PATH ?? ''}`,
    npm_config_nodedir: node,
    // The old one was put together by a package manager that let peers clash.
    npm_config_legacy_peer_deps: String(IS_OLDEST),
    JOBS: 'max',
  };
  for (const part of ['.', 'lib/vscode', 'lib/vscode/extensions']) {
    const flags = ['--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    run('npm', ['install', ...flags], path.join(server, part), env);
  }
  // Only these: kerberos would need system headers, and nothing here uses it.
  run('npm', ['rebuild', '--loglevel=error', ...NATIVE_MODULES], path.join(server, 'lib/vscode'), env);
  if (IS_OLDEST) supplyBinaries(server, env);
}

/** The old one would download these two. */
function supplyBinaries(server: string, env: NodeJS.ProcessEnv): void {
  run('npm', ['rebuild', '--loglevel=error', 'argon2'], server, {
    ...env,
    npm_config_build_from_source: 'true',
  });
  requirePrograms({ rg: 'ripgrep' });
  const bin = path.join(server, 'lib/vscode/node_modules/@vscode/ripgrep/bin');
  fs.mkdirSync(bin, { recursive: true });
  fs.symlinkSync(findOnPath('rg') ?? 'rg', path.join(bin, 'rg'));
}

function unpack(spec: string, folder: string): string {
  fs.mkdirSync(folder);
  run('npm', ['pack', '--loglevel=error', spec], folder, outsideNpm());
  for (const tarball of fs.readdirSync(folder)) {
    run('tar', ['-xzf', tarball, '--strip-components=1', '--no-same-owner'], folder);
    fs.rmSync(path.join(folder, tarball));
  }
  return folder;
}
