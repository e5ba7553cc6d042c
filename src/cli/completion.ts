import type { Command } from 'commander';

// Each shell asks the CLI itself, so completion never falls behind the commands. With no answer, it offers files.

export const COMPLETION_SCRIPTS = {
  bash: `_ruledeck() {
  local words name line=\${COMP_LINE:0:COMP_POINT}
  read -ra words <<< "$line"
  [[ $line == *' ' ]] && words+=('')
  local typed=\${words[\${#words[@]}-1]}
  local before=\${typed%"\${typed##*:}"} # bash takes a colon for the end of a word
  COMPREPLY=()
  while IFS= read -r name; do
    COMPREPLY+=("$(printf %q "\${name#"$before"}")")
  done <<< "$(ruledeck completion --words -- "\${words[@]:1}" 2>/dev/null)"
  [[ \${COMPREPLY[0]} == "''" ]] && COMPREPLY=()
  return 0
}
complete -o default -F _ruledeck ruledeck`,
  zsh: `_ruledeck() {
  local -a names
  names=(\${(f)"$(ruledeck completion --words -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#names )); then compadd -a names; else _files; fi
}
compdef _ruledeck ruledeck`,
  fish: `complete -c ruledeck -a '(ruledeck completion --words -- (commandline -opc)[2..] (commandline -ct | string collect -a) 2>/dev/null)'`,
};

/** What only the workspace knows. `about` is a command with the name of its argument, or a flag. */
type NamesFor = (about: string, place: { C?: string; user?: boolean }) => Promise<string[]>;

/** `words` end with the one being typed, which may be empty. */
export async function completions(program: Command, words: string[], namesFor: NamesFor): Promise<string[]> {
  const typed = words.at(-1) ?? '';
  const optionCalled = (word?: string): Command['options'][number] | undefined =>
    [...command.options, ...program.options].find(
      ({ long, short }) => word !== undefined && [long, short].includes(word),
    );
  let [command, position] = [program, 0];
  for (const [index, word] of words.slice(0, -1).entries()) {
    if (word.startsWith('-') || optionCalled(words[index - 1])?.required) continue;
    const inner = command.commands.find((each) => each.name() === word);
    if (inner) command = inner;
    else position++;
  }

  const place = {
    C: words.includes('-C') ? words[words.indexOf('-C') + 1] : undefined,
    user: words.includes('--user'),
  };
  const candidates = async (): Promise<string[]> => {
    const option = optionCalled(words.at(-2));
    if (option?.required) return option.argChoices ?? namesFor(option.long ?? '', place);
    if (typed.startsWith('-')) {
      return [...new Set([...command.options, ...program.options])].flatMap(({ long, hidden }) =>
        long && !hidden ? long : [],
      );
    }
    if (command.commands.length > 0) return command.commands.map((each) => each.name());
    const last = command.registeredArguments.at(-1);
    const argument = command.registeredArguments[position] ?? (last?.variadic ? last : undefined);
    return argument ? (argument.argChoices ?? namesFor(`${command.name()} ${argument.name()}`, place)) : [];
  };
  const listed = optionCalled(words.at(-2)) ? typed.slice(0, typed.lastIndexOf(',') + 1) : '';
  return (await candidates())
    .map((name) => listed + name)
    .filter((name) => name.startsWith(typed) && !/\p{Cc}/u.test(name));
}
