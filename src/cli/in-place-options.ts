import { Option, type Command } from 'commander';
import type { Run } from './sharing-options';

// The commands for items in place. They come first in the help, since they are the way in.

export function addInPlaceCommands(program: Command, run: Run): void {
  program
    .command('scan')
    .description('show every item, where it lives and who gets it; writes nothing, and needs no init')
    .option('--json', 'print {items, problems}')
    .action((options: object) => run((commands, folder) => commands.runScan(folder, options)));

  program
    .command('manage')
    .description("take charge of the agents' files where they are, changing none of them; needs no init")
    .argument('[path...]', 'only these files or folders')
    .action((paths: string[]) => run((commands, folder) => commands.runManage(folder, paths)));

  program
    .command('share')
    .description('give items in place to the agents that lack them, then sync')
    .argument('[id...]', 'such as skills/deploy, or a folder such as skills')
    .option('--all', "every item that is not plainly one agent's own")
    .option('--with <a,b>', 'these agents, which are switched on (default: those that are on)')
    .option('--dry-run', 'show what would be written, and write nothing')
    .addOption(new Option('--link', 'make links wherever agents follow them').conflicts('copy'))
    .option('--copy', 'make copies, never links')
    .action((ids: string[], options: object) =>
      run((commands, folder) => commands.runShare(folder, ids, options)),
    );

  program
    .command('unmanage')
    .description('let go of items in place, and remove only what "share" added')
    .argument('[path...]', 'only these files or folders')
    .action((paths: string[]) => run((commands, folder) => commands.runUnmanage(folder, paths)));
}
