import { exec } from 'node:child_process';
import { userInfo } from 'node:os';
import { promisify } from 'node:util';
import type { TokenCredential } from '@azure/identity';
import { decodeJwt } from 'jose';

/** The token of whoever is signed in to the Azure CLI. The resource is never taken from the server that will get it. */
export async function azureCliToken(resource: string | undefined): Promise<string> {
  if (!resource || !/^[\w:/.-]+$/.test(resource)) {
    throw new Error("Give --token, or --resource with the API's application ID URI to use the Azure CLI's sign-in.");
  }
  try {
    const { stdout } = await promisify(exec)(
      `az account get-access-token --resource ${resource} --query accessToken --output tsv`,
    );
    return stdout.trim();
  } catch {
    throw new Error(`The Azure CLI gave no token for ${resource}. Install it and run "az login", or give --token.`);
  }
}

/** For the Azure SDKs, which ask again when a token is about to end. */
export function azureCliCredential(): TokenCredential {
  return {
    async getToken(scopes) {
      const token = await azureCliToken([scopes].flat()[0]?.replace(/\/?\.default$/, ''));
      return { token, expiresOnTimestamp: (decodeJwt(token).exp ?? 0) * 1000 };
    },
  };
}

export function localTokenPath(): string {
  return `/local/token?${new URLSearchParams({ user: userInfo().username })}`;
}
