param name string
param location string
param tags object
param principalId string
param tier 'Standard' | 'Premium'
param isPrivate bool

// Written by `npm run generate`, from the app's own list of flows.
var flows = loadJsonContent('flows.json')

var roles = {
  'Azure Service Bus Data Receiver': '4f6d3b9b-027b-4f4c-9142-0e5a2a2247e0'
  'Azure Service Bus Data Sender': '69a216fc-b8fb-44d8-bc22-1f3c2cd27a39'
  // To read a queue's length. Without it the host peeks at ten messages, and scheduled retries can hide new work.
  Reader: 'acdd72a7-3385-48ef-bd42-f606fba81ae7'
}

resource namespace 'Microsoft.ServiceBus/namespaces@2026-01-01' = {
  name: name
  location: location
  tags: tags
  sku: { name: tier, tier: tier, ...(tier == 'Premium' ? { capacity: 1 } : {}) }
  properties: { disableLocalAuth: true, minimumTlsVersion: '1.2', publicNetworkAccess: isPrivate ? 'Disabled' : 'Enabled' }
}

resource queues 'Microsoft.ServiceBus/namespaces/queues@2026-01-01' = [
  for flow in flows: {
    parent: namespace
    name: 'messages-${flow}'
    properties: {
      // The longest that Azure allows. The host renews it for as long as a function may run.
      lockDuration: 'PT5M'
      maxDeliveryCount: 5
      requiresSession: false
      defaultMessageTimeToLive: 'P14D'
      deadLetteringOnMessageExpiration: true
    }
  }
]

resource assignments 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for role in items(roles): {
    scope: namespace
    name: guid(namespace.id, role.value, 'app')
    properties: {
      description: role.key
      principalId: principalId
      principalType: 'ServicePrincipal'
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', role.value)
    }
  }
]
