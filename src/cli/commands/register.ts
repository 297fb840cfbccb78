import { type Command, InvalidArgumentError } from 'commander';
import { isHttpsOrLoopback, isLoopback } from '../../platform/peers/urls.ts';
import { runs } from '../command.ts';
import { Graph } from '../entra/graph.ts';
import { type Registration, register } from '../entra/register.ts';
import { azureCliToken } from '../token.ts';

interface Options {
  name: string;
  businessUnit?: string[];
  table?: string[];
  console?: string;
  eventGrid?: boolean;
  grant?: Registration['grants'];
  graph: string;
  graphToken?: string;
  dryRun?: boolean;
}

function withGrant(given: string, earlier: Registration['grants'] = []): Registration['grants'] {
  const [, role, principal] = /^(.+)=([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/i.exec(given) ?? [];
  if (!role || !principal) throw new InvalidArgumentError('Expected a role, an equals sign and an object id.');
  return [...earlier, { role, principal: principal.toLowerCase() }];
}

function secureUrl(given: string): string {
  if (isHttpsOrLoopback(given)) return given.replace(/\/$/, '');
  throw new InvalidArgumentError('Expected an https URL.');
}

export function addRegister(qts: Command): void {
  const command = qts
    .command('register')
    .description(
      'register the API in Microsoft Entra ID, with its roles, consent and grants; it adds only what is missing',
    )
    .option('--name <name>', "the application's name", 'Quote to Ship')
    .option('--business-unit <names...>', 'add the pricing roles of these')
    .option('--table <names...>', 'add a role that may change only this configuration table')
    .option('--console <url>', "the app's address, at which people sign in to the console", secureUrl)
    .option('--event-grid', 'let Event Grid post delivery events')
    .option('--grant <role=id...>', 'give a role to a person, group or system, by its object id', withGrant)
    .option('--graph <url>', 'Microsoft Graph', secureUrl, 'https://graph.microsoft.com/v1.0')
    .option('--graph-token <jwt>', "by default the Azure CLI's")
    .option('--dry-run', 'print what it would do');
  runs<Options>(command, 'register --business-unit coatings --event-grid --dry-run', async (_api, _args, options) => {
    const { name, businessUnit = [], table = [], grant = [], eventGrid = false, dryRun = false } = options;
    if (isLoopback(options.graph) && !options.graphToken)
      throw new Error('Give --graph-token for a Graph on this machine.');
    const graph = new Graph(
      options.graph,
      options.graphToken ?? (await azureCliToken(new URL(options.graph).origin)),
      dryRun,
    );
    const wanted = {
      name,
      businessUnits: businessUnit,
      tables: table,
      appUrl: options.console,
      eventGrid,
      grants: grant,
    };
    const clientId = await register(graph, wanted);
    const { changes } = graph;
    const ending = dryRun
      ? 'Nothing was changed.'
      : `The client id is ${clientId}. Run: azd env set QTS_API_CLIENT_ID ${clientId}`;
    return {
      data: { clientId, dryRun, changes },
      lines: [...(changes.length > 0 ? changes.map((change) => `${change}.`) : ['Nothing is missing.']), ending],
    };
  });
}
