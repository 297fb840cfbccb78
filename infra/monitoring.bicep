param name string
param location string
param tags object
param principalId string
param alertEmails string[]

var publisherRole = '3913510d-42f4-4e42-8a64-420c390055eb'

// Each query answers one row for each thing that is wrong.
var alerts = [
  {
    name: 'dead-letters'
    description: 'A flow has dead letters. "qts messages summary" gives their causes and remedies.'
    severity: 1
    every: 'PT5M'
    window: 'PT30M'
    query: loadTextContent('alerts/dead-letters.kql')
  }
  {
    name: 'backlog'
    description: 'A flow\'s backlog is over 100 and growing, or a message has waited for an hour. See "qts doctor".'
    severity: 2
    every: 'PT5M'
    window: 'PT30M'
    query: loadTextContent('alerts/backlog.kql')
  }
  {
    name: 'peer-down'
    description: 'A peer is down, and its messages wait. "qts peers" gives the cause.'
    severity: 2
    every: 'PT5M'
    window: 'PT30M'
    query: loadTextContent('alerts/peer-down.kql')
  }
  {
    name: 'missed-sweep'
    description: 'No sweep has ended cleanly for 26 hours, so expired prices may be active. Run "qts sweep".'
    severity: 1
    every: 'PT1H'
    window: 'P2D'
    query: loadTextContent('alerts/missed-sweep.kql')
  }
  {
    name: 'missed-backup'
    description: 'No backup has finished for 26 hours. Run "qts backup create".'
    severity: 1
    every: 'PT1H'
    window: 'P2D'
    query: loadTextContent('alerts/missed-backup.kql')
  }
  {
    name: 'silent'
    description: 'The app has reported no metrics for 30 minutes, so the other alerts are blind. See "qts doctor".'
    severity: 1
    every: 'PT5M'
    window: 'PT30M'
    query: loadTextContent('alerts/silent.kql')
  }
]

var charts = [
  { title: 'Messages finished in 15 minutes', kind: 'timechart', query: loadTextContent('workbook/throughput.kql') }
  { title: 'Minutes that the oldest has waited', kind: 'timechart', query: loadTextContent('workbook/backlog-age.kql') }
  { title: 'Dead letters', kind: 'timechart', query: loadTextContent('workbook/dead-letters.kql') }
  { title: 'Peers that have ever failed or been paused', kind: 'table', query: loadTextContent('workbook/peers.kql') }
]

resource workspace 'Microsoft.OperationalInsights/workspaces@2025-07-01' = {
  name: 'log-${name}'
  location: location
  tags: tags
  properties: { sku: { name: 'PerGB2018' }, retentionInDays: 90 }
}

resource insights 'Microsoft.Insights/components@2020-02-02' = {
  name: 'appi-${name}'
  location: location
  tags: tags
  kind: 'web'
  properties: { Application_Type: 'web', WorkspaceResourceId: workspace.id, DisableLocalAuth: true }
}

resource appPublishes 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: insights
  name: guid(insights.id, publisherRole, 'app')
  properties: {
    description: 'Monitoring Metrics Publisher'
    principalId: principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', publisherRole)
  }
}

resource operators 'Microsoft.Insights/actionGroups@2023-01-01' = {
  name: 'ag-${name}'
  location: 'global'
  tags: tags
  properties: {
    groupShortName: 'QuoteToShip'
    enabled: true
    emailReceivers: [
      for (address, at) in alertEmails: { name: 'operator-${at}', emailAddress: address, useCommonAlertSchema: true }
    ]
  }
}

resource rules 'Microsoft.Insights/scheduledQueryRules@2026-03-01' = [
  for alert in alerts: {
    name: '${alert.name}-${name}'
    location: location
    tags: tags
    properties: {
      description: alert.description
      severity: alert.severity
      enabled: true
      autoMitigate: true
      scopes: [insights.id]
      evaluationFrequency: alert.every
      windowSize: alert.window
      // A new workspace has no tables yet.
      skipQueryValidation: true
      criteria: {
        allOf: [
          {
            query: alert.query
            timeAggregation: 'Count'
            operator: 'GreaterThan'
            threshold: 0
            // So that a new cause is told of while an old one still stands.
            dimensions: [{ name: 'subject', operator: 'Include', values: ['*'] }]
            failingPeriods: { numberOfEvaluationPeriods: 1, minFailingPeriodsToAlert: 1 }
          }
        ]
      }
      actions: { actionGroups: [operators.id] }
    }
  }
]

resource workbook 'Microsoft.Insights/workbooks@2023-06-01' = {
  name: guid(insights.id, 'workbook')
  location: location
  tags: tags
  kind: 'shared'
  properties: {
    displayName: 'Quote to Ship'
    category: 'workbook'
    sourceId: insights.id
    serializedData: string({
      version: 'Notebook/1.0'
      items: map(charts, chart => {
        type: 3
        name: chart.title
        content: {
          version: 'KqlItem/1.0'
          title: chart.title
          query: chart.query
          visualization: chart.kind
          size: 0
          queryType: 0
          resourceType: 'microsoft.insights/components'
          timeContext: { durationMs: 7 * 24 * 3600 * 1000 }
        }
      })
    })
  }
}

output insightsName string = 'appi-${name}'
