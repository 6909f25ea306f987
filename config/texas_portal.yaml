# yaml-language-server: $schema=config.schema.json
# As texas.yaml, but it downloads Mixed Beverage Gross Receipts from the state's open-data portal.
seed: 20011
effort: quick

datasets:
  texas:
    tax_returns:
      url: https://data.texas.gov/api/views/naix-2893/rows.csv?accessType=DOWNLOAD
      # Bars had to close in spring 2020. With those months, all that reopened would be dropped as shutdowns.
      last_month: "2020-02"
    studies:
      abbring_campbell: {}
