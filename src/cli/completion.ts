import type { Command, Option } from 'commander';

// Each shell asks the CLI itself, so completion never falls behind the commands. With no answer, the shell offers
// files.

export const COMPLETION_SCRIPTS = {
  bash: `_ruledeck() {
  local words name
  read -a words <<< "\${COMP_LINE:0:COMP_POINT}_" # with the _, an empty last word counts too
  local last=$((\${#words[@]} - 1))
  words[last]=\${words[last]%_}
  local before=\${words[last]%"\${words[last]##*[:=]}"} # bash takes these two for the end of a word
  COMPREPLY=()
  while IFS= read -r name; do
    [[ $name ]] && COMPREPLY+=("$(printf %q "\${name#"$before"}")")
  done <<< "$(ruledeck completion --words -- "\${words[@]:1}" 2>/dev/null)"
  return 0
}
complete -o default -F _ruledeck ruledeck`,
  zsh: `_ruledeck() {
  local -a names
  names=(\${(f)"$(ruledeck completion --words -- "\${(@Q)words[2,CURRENT-1]}" "\${(Q)PREFIX}" 2>/dev/null)"})
  if (( $#names )); then compadd -a names; else _files; fi
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i; }
compdef _ruledeck ruledeck`,
  fish: `function __ruledeck_names
  set -l words (commandline -opc)
  set -e words[1]
  set -l typed (commandline -ct | string unescape)
  ruledeck completion --words -- $words "$typed" 2>/dev/null | string match -rv '^$'
  or __fish_complete_path "$typed"
end
complete -c ruledeck -f -a '(__ruledeck_names)'`,
};

/** Gives the names that only the workspace knows. `about` is a command with the name of its argument, or a flag. */
type NamesFor = (about: string, place: { C?: string; user?: boolean }) => Promise<string[]>;

/** `given` ends with the word being typed, which may be empty. */
export async function completions(program: Command, given: string[], namesFor: NamesFor): Promise<string[]> {
  const typed = given.at(-1) ?? '';
  const joinedFlag = /^--[\w-]+(?==)/.exec(typed)?.[0];
  const words = [...given.slice(0, -1), ...(joinedFlag ? [joinedFlag] : [])];
  let command = program;
  let position = 0;
  const options = (): Option[] => [...new Set([...command.options, ...program.options])];
  const takingValue = (word = ''): Option | undefined =>
    options().find(
      ({ long, short, required, optional }) => (required || optional) && [long, short].includes(word),
    );
  for (const [index, word] of words.entries()) {
    if (word.startsWith('-') || takingValue(words[index - 1])) continue;
    const inner = command.commands.find((each) => each.name() === word);
    if (inner) command = inner;
    else position++;
  }

  const folder = words.includes('-C') ? words[words.indexOf('-C') + 1] : undefined;
  // During completion the shell has not expanded `~` yet.
  const place = {
    C: folder?.replace(/^~(?=\/|$)/, () => process.env.HOME ?? '~'),
    user: words.includes('--user'),
  };
  const option = takingValue(words.at(-1));
  const candidates = async (): Promise<string[]> => {
    if (option && (joinedFlag ?? !typed.startsWith('-'))) {
      const listed = /^.*[,=]/.exec(typed)?.[0] ?? '';
      return (option.argChoices ?? (await namesFor(option.long ?? '', place))).map((name) => listed + name);
    }
    if (typed.startsWith('-')) return options().flatMap(({ long, hidden }) => (long && !hidden ? long : []));
    if (command.commands.length > 0) return command.commands.map((each) => each.name());
    if (command.name() === 'completion') return Object.keys(COMPLETION_SCRIPTS);
    const last = command.registeredArguments.at(-1);
    const argument = command.registeredArguments[position] ?? (last?.variadic ? last : undefined);
    return argument ? (argument.argChoices ?? namesFor(`${command.name()} ${argument.name()}`, place)) : [];
  };
  return (await candidates()).filter((name) => name.startsWith(typed) && !/\p{Cc}/u.test(name));
}
