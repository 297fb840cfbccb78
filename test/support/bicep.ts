import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-jsonrpc/node.js';
import { temporaryFolder } from './app.ts';

const [NAME, VERSION] = ['azure.bicep.commandline.linux-x64', '0.49.2'];

/** The compiler that BICEP names, or else the one from NuGet. */
function compiler() {
  const cache = resolve('node_modules/.cache/bicep');
  const path = process.env.BICEP ?? join(cache, NAME, VERSION, 'tools', 'bicep');
  if (process.env.BICEP || existsSync(path)) return path;
  mkdirSync(cache, { recursive: true });
  writeFileSync(
    join(cache, 'fetch.csproj'),
    `<Project Sdk="Microsoft.NET.Sdk">
      <PropertyGroup><TargetFramework>net$(BundledNETCoreAppTargetFrameworkVersion)</TargetFramework></PropertyGroup>
      <ItemGroup><PackageDownload Include="${NAME}" Version="[${VERSION}]" /></ItemGroup>
    </Project>`,
  );
  const env = { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1' };
  execFileSync('dotnet', ['restore', '--packages', cache], { cwd: cache, env, stdio: 'inherit' });
  return path;
}

export function bicep(args, env) {
  const { status, stdout, stderr } = spawnSync(compiler(), args, { env: { ...process.env, ...env }, encoding: 'utf8' });
  return { status, stdout, stderr };
}

/** The resources that Azure would be asked for, as the compiler predicts them. One process serves all, since its start takes seconds. */
export function startPredicting() {
  const folder = temporaryFolder();
  cpSync('infra', folder, { recursive: true });
  const child = spawn(compiler(), ['jsonrpc', '--stdio'], { env: { HOME: process.env.HOME, PATH: process.env.PATH } });
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  connection.listen();
  const id = '00000000-0000-4000-8000-000000000001';
  const parameters = readFileSync('infra/main.bicepparam', 'utf8');
  return {
    /** For an azd environment. The process cannot be given another, so its values become the defaults. */
    async predict(env) {
      const path = join(folder, `${randomUUID()}.bicepparam`);
      const withValue = (call, name) => (name in env ? `readEnvironmentVariable('${name}', '${env[name]}')` : call);
      writeFileSync(path, parameters.replace(/readEnvironmentVariable\('(\w+)'(, '[^']*')?\)/g, withValue));
      const { diagnostics } = await connection.sendRequest('bicep/compileParams', { path, parameterOverrides: {} });
      const metadata = { tenantId: id, subscriptionId: id, location: env.AZURE_LOCATION };
      const { snapshot } = await connection.sendRequest('bicep/getSnapshot', { path, metadata });
      return { diagnostics, resources: JSON.parse(snapshot).predictedResources };
    },
    stop() {
      connection.dispose();
      child.kill();
      rmSync(folder, { recursive: true });
    },
  };
}
