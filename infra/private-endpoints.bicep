param location string
param tags object
param subnetId string

@description('False where the company\'s own DNS resolves private endpoints.')
param makesZones bool

param targets { name: string, id: string, group: string }[]

// Those of Azure's public cloud, like the addresses that the app uses.
var zoneOf = {
  #disable-next-line no-hardcoded-env-urls
  blob: 'privatelink.blob.core.windows.net'
  #disable-next-line no-hardcoded-env-urls
  table: 'privatelink.table.core.windows.net'
  #disable-next-line no-hardcoded-env-urls
  queue: 'privatelink.queue.core.windows.net'
  vault: 'privatelink.vaultcore.azure.net'
  namespace: 'privatelink.servicebus.windows.net'
}
var zoneNames = makesZones ? union(map(targets, target => zoneOf[target.group]), []) : []

resource zones 'Microsoft.Network/privateDnsZones@2024-06-01' = [
  for zone in zoneNames: { name: zone, location: 'global', tags: tags }
]

resource links 'Microsoft.Network/privateDnsZones/virtualNetworkLinks@2024-06-01' = [
  for (zone, at) in zoneNames: {
    parent: zones[at]
    name: 'app'
    location: 'global'
    #disable-next-line use-resource-id-functions // The subnet's id is a parameter, and begins with its network's.
    properties: { registrationEnabled: false, virtualNetwork: { id: split(subnetId, '/subnets/')[0] } }
  }
]

// One at a time, since each changes the subnet.
@batchSize(1)
resource endpoints 'Microsoft.Network/privateEndpoints@2025-01-01' = [
  for target in targets: {
    name: 'pe-${target.name}-${target.group}'
    location: location
    tags: tags
    properties: {
      subnet: { id: subnetId }
      privateLinkServiceConnections: [
        #disable-next-line use-resource-id-functions // It is part of a parameter.
        { name: target.group, properties: { privateLinkServiceId: target.id, groupIds: [target.group] } }
      ]
    }
  }
]

resource records 'Microsoft.Network/privateEndpoints/privateDnsZoneGroups@2025-01-01' = [
  for (target, at) in targets: if (makesZones) {
    parent: endpoints[at]
    name: 'default'
    properties: {
      privateDnsZoneConfigs: [
        {
          name: target.group
          properties: { privateDnsZoneId: resourceId('Microsoft.Network/privateDnsZones', zoneOf[target.group]) }
        }
      ]
    }
    dependsOn: [zones]
  }
]
