targetScope = 'subscription'

@description('Names the resource group, and makes the names of the resources unique.')
@minLength(1)
@maxLength(60)
param environmentName string

@description('A region that has Flex Consumption.')
param location string

@description('The client id of the API\'s registration in Microsoft Entra ID.')
@minLength(36)
@maxLength(36)
param apiClientId string

@description('Whoever deploys may then write the secrets. Empty for nobody.')
param deployerId string = ''

@description('False takes Storage Queues, which cost less.')
param useServiceBus bool = true

@description('Only Premium can have a private endpoint.')
param serviceBusTier 'Standard' | 'Premium' = 'Standard'

@description('2048 or 4096. The largest jobs need 2048.')
@minValue(2048)
@maxValue(4096)
param instanceMemoryMB int = 2048

@description('HTTP instances that never go cold.')
@minValue(0)
param alwaysReadyInstances int = 0

@description('Requests at once on one instance. 0 leaves it to Azure.')
@minValue(0)
@maxValue(1000)
param httpConcurrency int = 0

@description('Makes a virtual network of this range, of at least /25, and puts the app in it.')
param addressSpace string = ''

@description('Puts the app in a subnet that exists, instead. It must be delegated to Microsoft.App/environments.')
param subnetId string = ''

@description('With subnetId: another subnet of that network, for the private endpoints.')
param endpointSubnetId string = ''

@description('In a network: closes storage, Key Vault and a Premium Service Bus to the internet.')
param privateEndpoints bool = false

@description('False where the company\'s own DNS resolves private endpoints.')
param privateDnsZones bool = true

@description('In a network: a NAT gateway, so that peers see one address.')
param fixedOutboundAddress bool = false

@description('Keeps backups in an account and a resource group of their own, copied to a second region.')
param separateBackups bool = false

param alertEmails string[] = []

@description('Further app settings, such as S4_URL.')
param settings { *: string } = {}

@description('The names of the app settings that come from Key Vault, such as S4_PASSWORD.')
#disable-next-line secure-secrets-in-params // Only their names.
param secretSettings string[] = []

var suffix = uniqueString(subscription().id, environmentName, location)
var tags = { 'azd-env-name': environmentName }
var names = { storage: 'stqts${suffix}', backups: 'stqtsb${suffix}', vault: 'kv-qts-${suffix}', bus: 'sb-qts-${suffix}' }

var makesNetwork = empty(subnetId) && !empty(addressSpace)
var subnets = '${group.id}/providers/Microsoft.Network/virtualNetworks/vnet-qts-${suffix}/subnets'
var appSubnet = makesNetwork ? '${subnets}/app' : subnetId
var endpointSubnet = makesNetwork ? '${subnets}/endpoints' : endpointSubnetId
var hasNetwork = (privateEndpoints || fixedOutboundAddress) && empty(appSubnet)
  ? fail('Private endpoints and a fixed address need a network. Set QTS_ADDRESS_SPACE or QTS_SUBNET_ID.')
  : !empty(appSubnet)
var isPrivate = hasNetwork && privateEndpoints && empty(endpointSubnet)
  ? fail('Private endpoints need a subnet of their own. Set QTS_ENDPOINT_SUBNET_ID.')
  : hasNetwork && privateEndpoints
var isBusPrivate = isPrivate && useServiceBus && serviceBusTier == 'Premium'

resource group 'Microsoft.Resources/resourceGroups@2025-04-01' = {
  name: 'rg-${environmentName}'
  location: location
  tags: tags
}

module identity 'identity.bicep' = {
  scope: group
  params: { name: 'id-qts-${suffix}', location: location, tags: tags }
}

module storage 'storage.bicep' = {
  scope: group
  params: {
    name: names.storage
    location: location
    tags: tags
    principalId: identity.outputs.principalId
    isPrivate: isPrivate
    use: useServiceBus ? 'app' : 'app and queues'
  }
}

resource backupGroup 'Microsoft.Resources/resourceGroups@2025-04-01' = if (separateBackups) {
  name: 'rg-${environmentName}-backups'
  location: location
}

module backups 'storage.bicep' = if (separateBackups) {
  scope: backupGroup
  params: {
    name: names.backups
    location: location
    tags: {}
    principalId: identity.outputs.principalId
    isPrivate: isPrivate
    use: 'backups'
  }
}

module bus 'service-bus.bicep' = if (useServiceBus) {
  scope: group
  params: {
    name: names.bus
    location: location
    tags: tags
    principalId: identity.outputs.principalId
    tier: serviceBusTier
    isPrivate: isBusPrivate
  }
}

module vault 'key-vault.bicep' = {
  scope: group
  params: {
    name: names.vault
    location: location
    tags: tags
    principalId: identity.outputs.principalId
    deployerId: deployerId
    isPrivate: isPrivate
  }
}

module network 'network.bicep' = if (hasNetwork) {
  scope: group
  params: {
    name: 'qts-${suffix}'
    location: location
    tags: tags
    addressSpace: makesNetwork ? addressSpace : ''
    hasFixedAddress: fixedOutboundAddress
  }
}

func target(groupId string, type string, name string, part string) { name: string, id: string, group: string } => {
  name: name
  id: '${groupId}/providers/Microsoft.${type}/${name}'
  group: part
}

module endpoints 'private-endpoints.bicep' = if (isPrivate) {
  scope: group
  params: {
    location: location
    tags: tags
    subnetId: endpointSubnet
    makesZones: privateDnsZones
    targets: [
      ...map(
        useServiceBus ? ['blob', 'table'] : ['blob', 'table', 'queue'],
        part => target(group.id, 'Storage/storageAccounts', names.storage, part)
      )
      target(group.id, 'KeyVault/vaults', names.vault, 'vault')
      ...(isBusPrivate ? [target(group.id, 'ServiceBus/namespaces', names.bus, 'namespace')] : [])
      ...(separateBackups ? [target(backupGroup.id, 'Storage/storageAccounts', names.backups, 'blob')] : [])
    ]
  }
  dependsOn: [network, storage, vault, bus, backups]
}

module monitoring 'monitoring.bicep' = {
  scope: group
  params: {
    name: 'qts-${suffix}'
    location: location
    tags: tags
    principalId: identity.outputs.principalId
    alertEmails: alertEmails
  }
}

var busSettings = useServiceBus
  ? {
      ServiceBus__fullyQualifiedNamespace: '${names.bus}.servicebus.windows.net'
      ServiceBus__credential: 'managedidentity'
    }
  : {}

var backupSettings = separateBackups ? { BACKUP_STORAGE_ACCOUNT: names.backups } : {}

// A secret's name may not have an underscore.
var vaultReferences = toObject(
  secretSettings,
  setting => setting,
  setting => '@Microsoft.KeyVault(VaultName=${names.vault};SecretName=${replace(setting, '_', '-')})'
)

module app 'function-app.bicep' = {
  scope: group
  params: {
    name: 'func-qts-${suffix}'
    location: location
    tags: tags
    identityName: identity.outputs.name
    storageName: storage.outputs.name
    insightsName: monitoring.outputs.insightsName
    apiClientId: apiClientId
    useServiceBus: useServiceBus
    settings: { ...settings, ...busSettings, ...backupSettings, ...vaultReferences }
    instanceMemoryMB: instanceMemoryMB
    alwaysReadyInstances: alwaysReadyInstances
    httpConcurrency: httpConcurrency
    subnetId: appSubnet
  }
  dependsOn: [bus, vault, backups, network, endpoints]
}

output AZURE_RESOURCE_GROUP string = group.name
output QTS_URL string = app.outputs.url
output QTS_RESOURCE string = 'api://${apiClientId}'
output QTS_KEY_VAULT string = vault.outputs.name
output QTS_APP_ID string = app.outputs.id
output QTS_STORAGE_ACCOUNT string = names.storage
output QTS_BACKUP_ACCOUNT string = separateBackups ? names.backups : names.storage
output QTS_OUTBOUND_ADDRESS string = network.?outputs.outboundAddress ?? ''
output QTS_NAT_GATEWAY_ID string = network.?outputs.gatewayId ?? ''
