param name string
param location string
param tags object
param principalId string
param deployerId string
param isPrivate bool

var readerRole = '4633458b-17de-408a-b874-0445c86b69e6'
var officerRole = 'b86a8fe4-44ce-4948-aee5-eccb2c155cd7'

// It starts empty: no secret passes through a deployment or lies in azd's environment file.
resource vault 'Microsoft.KeyVault/vaults@2026-02-01' = {
  name: name
  location: location
  tags: tags
  properties: {
    tenantId: tenant().tenantId
    sku: { family: 'A', name: 'standard' }
    enableRbacAuthorization: true
    publicNetworkAccess: isPrivate ? 'Disabled' : 'Enabled'
  }
}

resource appReads 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: vault
  name: guid(vault.id, readerRole, 'app')
  properties: {
    description: 'Key Vault Secrets User'
    principalId: principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', readerRole)
  }
}

resource deployerWrites 'Microsoft.Authorization/roleAssignments@2022-04-01' = if (!empty(deployerId)) {
  scope: vault
  name: guid(vault.id, officerRole, deployerId)
  properties: {
    description: 'Key Vault Secrets Officer'
    principalId: deployerId
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', officerRole)
  }
}

output name string = name
