# yaml-language-server: $schema=config.schema.json
# As texas.yaml, but it downloads Mixed Beverage Gross Receipts from the state's open-data portal.
seed: 20011
effort: quick

datasets:
  texas:
    tax_returns:
      url: https://data.texas.gov/api/views/naix-2893/rows.csv?accessType=DOWNLOAD
    studies:
      abbring_campbell: {}
