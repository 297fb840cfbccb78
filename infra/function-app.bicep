param name string
param location string
param tags object
param identityName string
param storageName string
param insightsName string
param apiClientId string
param useServiceBus bool
param settings { *: string }
param instanceMemoryMB int
param alwaysReadyInstances int
param httpConcurrency int

@description('Empty for no virtual network.')
param subnetId string

var authority = '${environment().authentication.loginEndpoint}${tenant().tenantId}'

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' existing = {
  name: identityName
}

resource insights 'Microsoft.Insights/components@2020-02-02' existing = {
  name: insightsName
}

resource plan 'Microsoft.Web/serverfarms@2025-03-01' = {
  name: 'plan-${name}'
  location: location
  tags: tags
  kind: 'functionapp'
  sku: { name: 'FC1', tier: 'FlexConsumption' }
  properties: { reserved: true }
}

resource app 'Microsoft.Web/sites@2025-03-01' = {
  name: name
  location: location
  tags: { ...tags, 'azd-service-name': 'api' }
  kind: 'functionapp,linux'
  identity: { type: 'UserAssigned', userAssignedIdentities: { '${identity.id}': {} } }
  properties: {
    serverFarmId: plan.id
    httpsOnly: true
    keyVaultReferenceIdentity: identity.id
    ...(empty(subnetId) ? {} : { virtualNetworkSubnetId: subnetId })
    siteConfig: { minTlsVersion: '1.2' }
    functionAppConfig: {
      runtime: { name: 'node', version: '22' }
      scaleAndConcurrency: {
        instanceMemoryMB: instanceMemoryMB
        maximumInstanceCount: 40
        alwaysReady: alwaysReadyInstances > 0 ? [{ name: 'http', instanceCount: alwaysReadyInstances }] : []
        ...(httpConcurrency > 0 ? { triggers: { http: { perInstanceConcurrency: httpConcurrency } } } : {})
      }
      deployment: {
        storage: {
          type: 'blobContainer'
          value: 'https://${storageName}.blob.${environment().suffixes.storage}/deployments'
          authentication: { type: 'UserAssignedIdentity', userAssignedIdentityResourceId: identity.id }
        }
      }
    }
  }
}

// This replaces all of the app's settings, so one that was made in the portal is lost when azd next provisions.
resource appSettings 'Microsoft.Web/sites/config@2025-03-01' = {
  parent: app
  name: 'appsettings'
  properties: {
    AzureWebJobsStorage__accountName: storageName
    AzureWebJobsStorage__credential: 'managedidentity'
    AzureWebJobsStorage__clientId: identity.properties.clientId
    APPLICATIONINSIGHTS_CONNECTION_STRING: insights.properties.ConnectionString
    APPLICATIONINSIGHTS_AUTHENTICATION_STRING: 'ClientId=${identity.properties.clientId};Authorization=AAD'
    AUTH_ISSUER: '${authority}/v2.0'
    AUTH_JWKS_URL: '${authority}/discovery/v2.0/keys'
    AUTH_AUDIENCE: apiClientId
    PUBLIC_URL: 'https://${app.properties.defaultHostName}'
    HTTP_STREAMING: 'true'
    ...(useServiceBus ? { ServiceBus__clientId: identity.properties.clientId } : {})
    ...settings
  }
}

output url string = 'https://${app.properties.defaultHostName}'
output id string = app.id
