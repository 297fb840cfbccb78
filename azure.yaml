name: quote-to-ship
requiredVersions:
  # The first that knows remoteBuild.
  azd: ">= 1.23.5"
services:
  api:
    project: .
    language: js
    host: function
    # azd runs "npm run build" and deploys this folder alone. It is complete, so Azure has nothing to build.
    dist: dist/azure
    remoteBuild: false
hooks:
  # Azure keeps a Key Vault secret for a day, through restarts. This makes the app read them again.
  postprovision:
    posix:
      shell: sh
      run: az rest --method post --url "$QTS_APP_ID/config/configreferences/appsettings/refresh?api-version=2024-04-01" --output none
      continueOnError: true
    windows:
      shell: pwsh
      run: az rest --method post --url "$env:QTS_APP_ID/config/configreferences/appsettings/refresh?api-version=2024-04-01" --output none
      continueOnError: true
