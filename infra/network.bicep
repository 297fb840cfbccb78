param name string
param location string
param tags object

@description('Empty where the app joins a network that exists.')
param addressSpace string
param hasFixedAddress bool

resource address 'Microsoft.Network/publicIPAddresses@2025-01-01' = if (hasFixedAddress) {
  name: 'pip-${name}'
  location: location
  tags: tags
  sku: { name: 'Standard' }
  properties: { publicIPAllocationMethod: 'Static' }
}

resource gateway 'Microsoft.Network/natGateways@2025-01-01' = if (hasFixedAddress) {
  name: 'ng-${name}'
  location: location
  tags: tags
  sku: { name: 'Standard' }
  properties: { publicIpAddresses: [{ id: address.id }] }
}

resource network 'Microsoft.Network/virtualNetworks@2025-01-01' = if (!empty(addressSpace)) {
  name: 'vnet-${name}'
  location: location
  tags: tags
  properties: {
    addressSpace: { addressPrefixes: [addressSpace] }
    subnets: [
      {
        name: 'app'
        properties: {
          addressPrefix: cidrSubnet(addressSpace, 26, 0)
          // Flex Consumption needs this delegation, and not the one of other App Service plans.
          delegations: [{ name: 'flex', properties: { serviceName: 'Microsoft.App/environments' } }]
          // A new subnet has no way out unless it is given one, and the app must reach Entra ID.
          ...(hasFixedAddress ? { natGateway: { id: gateway.id } } : { defaultOutboundAccess: true })
        }
      }
      { name: 'endpoints', properties: { addressPrefix: cidrSubnet(addressSpace, 26, 1) } }
    ]
  }
}

output outboundAddress string = address.?properties.ipAddress ?? ''
output gatewayId string = hasFixedAddress ? gateway.id : ''
