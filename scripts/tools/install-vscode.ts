import fs from 'node:fs';
import path from 'node:path';
import { installOnce, outsideNpm, run } from './cache';
import { requirePrograms } from './system';

const CODE_SERVER = 'code-server@4.139.1'; // VS Code 1.139.1
const PRIVATE_NODE = `node-linux-${process.arch}@24.23.0`; // the major that this code-server needs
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
  const folder = installOnce('vscode', `${CODE_SERVER} ${PRIVATE_NODE}`, install);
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
    JOBS: 'max',
  };
  for (const part of ['.', 'lib/vscode', 'lib/vscode/extensions']) {
    const flags = ['--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    run('npm', ['install', ...flags], path.join(server, part), env);
  }
  // Only these: kerberos would need system headers, and nothing here uses it.
  run('npm', ['rebuild', '--loglevel=error', ...NATIVE_MODULES], path.join(server, 'lib/vscode'), env);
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
