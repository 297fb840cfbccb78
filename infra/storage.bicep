param name string
param location string
param tags object
param principalId string
param isPrivate bool

@description('The app\'s own account, with or without its queues, or one that holds backups alone.')
param use 'app' | 'app and queues' | 'backups'

// As long as backups are kept by default.
var daysToUndo = 35

var appRoles = {
  // The Functions host asks for Owner, for its own containers.
  'Storage Blob Data Owner': 'b7e6dc6d-f1e8-4753-8033-0f276bb0955b'
  'Storage Table Data Contributor': '0a9a7e1f-b9d0-4cc4-a60d-0319b160aaa3'
  ...(use == 'app and queues' ? { 'Storage Queue Data Contributor': '974c5e8b-45b9-4653-ba55-5f855dd0fb88' } : {})
}
var roles = use == 'backups' ? { 'Storage Blob Data Contributor': 'ba92f5b4-2d11-453d-a403-e96b0029c9fe' } : appRoles

// The app creates its own tables, containers and Storage Queues on first use.
resource account 'Microsoft.Storage/storageAccounts@2025-01-01' = {
  name: name
  location: location
  tags: tags
  kind: 'StorageV2'
  sku: { name: use == 'backups' ? 'Standard_GRS' : 'Standard_ZRS' }
  properties: {
    allowSharedKeyAccess: false
    allowBlobPublicAccess: false
    defaultToOAuthAuthentication: true
    minimumTlsVersion: 'TLS1_2'
    supportsHttpsTrafficOnly: true
    publicNetworkAccess: isPrivate ? 'Disabled' : 'Enabled'
  }

  resource blobs 'blobServices' = {
    name: 'default'
    properties: {
      isVersioningEnabled: true
      deleteRetentionPolicy: { enabled: true, days: 14 }
      containerDeleteRetentionPolicy: { enabled: true, days: 14 }
    }

    resource first 'containers' = {
      name: use == 'backups' ? 'backups' : 'deployments'
    }
  }

  // With versioning, a blob that is removed would otherwise be kept and paid for without end.
  resource lifecycle 'managementPolicies' = {
    name: 'default'
    properties: {
      policy: {
        rules: [
          {
            name: 'oldVersions'
            type: 'Lifecycle'
            definition: {
              filters: { blobTypes: ['blockBlob'] }
              actions: { version: { delete: { daysAfterCreationGreaterThan: daysToUndo } } }
            }
          }
        ]
      }
    }
  }
}

resource lock 'Microsoft.Authorization/locks@2020-05-01' = if (use == 'backups') {
  scope: account
  name: 'keep-backups'
  properties: { level: 'CanNotDelete', notes: 'It holds the backups of Quote to Ship.' }
}

resource assignments 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for role in items(roles): {
    scope: account
    name: guid(account.id, role.value, 'app')
    properties: {
      description: role.key
      principalId: principalId
      principalType: 'ServicePrincipal'
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', role.value)
    }
  }
]

output name string = name
