import { type Command, Option } from 'commander';

export interface FileOptions {
  sheet?: string;
  decimal?: 'point' | 'comma';
  dateOrder?: 'dmy' | 'mdy';
}

/** For the commands that send a spreadsheet. */
export function withFileOptions(command: Command): Command {
  return withConventions(command.option('--sheet <name>', 'the sheet of a workbook, if several have the columns'));
}

export function withConventions(command: Command): Command {
  return command
    .addOption(
      new Option('--decimal <mark>', 'the decimal mark, if the file does not show it').choices(['point', 'comma']),
    )
    .addOption(
      new Option('--date-order <order>', 'the order of day and month, if the file does not show it').choices([
        'dmy',
        'mdy',
      ]),
    );
}

export function fileQuery({ sheet, decimal, dateOrder }: FileOptions): FileOptions {
  return { sheet, decimal, dateOrder };
}

export function formatOf(file: string | undefined): 'xlsx' | 'csv' {
  return file?.toLowerCase().endsWith('.xlsx') ? 'xlsx' : 'csv';
}
