import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

// Prints the commands of the `qts` in the working folder. Asking each for its help would take a process for each.

const setOf = (names) => names && Object.fromEntries(names.map((name) => [name, true]));

function* described(command, name) {
  const flags = command.options.flatMap((option) => {
    const { long, short, required, mandatory, argChoices, defaultValue, envVar } = option;
    const flag = { takesValue: required, isRequired: mandatory, choices: setOf(argChoices), defaultValue, envVar };
    return [long, short].filter(Boolean).map((spelling) => [spelling, flag]);
  });
  const positions = command.registeredArguments.map(({ required, variadic, argChoices }, at) => [
    `argument ${at + 1}`,
    { isRequired: required, takesMany: variadic || undefined, choices: setOf(argChoices) },
  ]);
  yield [name, Object.fromEntries([...positions, ...flags])];
  for (const child of command.commands) yield* described(child, `${name} ${child.name()}`);
}

const { Command } = createRequire(resolve('package.json'))('commander');
Command.prototype.parseAsync = async function print() {
  console.log(JSON.stringify(Object.fromEntries(described(this, this.name()))));
};
// The source, since the bundle has a Commander of its own.
await import(pathToFileURL('src/cli/main.ts'));
