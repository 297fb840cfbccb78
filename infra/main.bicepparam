using 'main.bicep'

// Each value comes from the azd environment: azd env set NAME VALUE.

param environmentName = readEnvironmentVariable('AZURE_ENV_NAME')
param location = readEnvironmentVariable('AZURE_LOCATION')
param deployerId = readEnvironmentVariable('AZURE_PRINCIPAL_ID', '')
param apiClientId = readEnvironmentVariable('QTS_API_CLIENT_ID')
param useServiceBus = bool(readEnvironmentVariable('QTS_USE_SERVICE_BUS', 'true'))
param alertEmails = filter(split(replace(readEnvironmentVariable('QTS_ALERT_EMAILS', ''), ' ', ''), ','), each => each != '')
param settings = json(readEnvironmentVariable('QTS_SETTINGS', '{}'))
param secretSettings = filter(split(replace(readEnvironmentVariable('QTS_SECRETS', ''), ' ', ''), ','), each => each != '')
param serviceBusTier = readEnvironmentVariable('QTS_SERVICE_BUS_TIER', 'Standard')
param instanceMemoryMB = int(readEnvironmentVariable('QTS_INSTANCE_MEMORY_MB', '2048'))
param alwaysReadyInstances = int(readEnvironmentVariable('QTS_ALWAYS_READY', '0'))
param httpConcurrency = int(readEnvironmentVariable('QTS_HTTP_CONCURRENCY', '0'))
param addressSpace = readEnvironmentVariable('QTS_ADDRESS_SPACE', '')
param subnetId = readEnvironmentVariable('QTS_SUBNET_ID', '')
param endpointSubnetId = readEnvironmentVariable('QTS_ENDPOINT_SUBNET_ID', '')
param privateEndpoints = bool(readEnvironmentVariable('QTS_PRIVATE_ENDPOINTS', 'false'))
param privateDnsZones = bool(readEnvironmentVariable('QTS_PRIVATE_DNS_ZONES', 'true'))
param fixedOutboundAddress = bool(readEnvironmentVariable('QTS_FIXED_ADDRESS', 'false'))
param separateBackups = bool(readEnvironmentVariable('QTS_SEPARATE_BACKUPS', 'false'))
