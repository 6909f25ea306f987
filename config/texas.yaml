# yaml-language-server: $schema=config.schema.json
# Abbring and Campbell (2003) on Texas bars: firmdyn run config/texas.yaml. See docs/studies/texas.md.
seed: 20011
effort: paper

datasets:
  texas:
    tax_returns:
      # The folder of monthly files (MIXEDBEV_MM_YYYY.CSV, gzipped or not), or a saved export of the portal.
      path: ../data/texas
    studies:
      abbring_campbell: {}
