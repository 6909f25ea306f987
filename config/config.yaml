# yaml-language-server: $schema=config.schema.json
# The default run. A config of your own replaces these data sets: see docs/config.md.
seed: 20011
effort: quick

datasets:
  spain:
    builtin: Snmesp
    studies:
      klette_raknerud: {}

  simulated_klette_raknerud:
    simulation:
      study: klette_raknerud
      industries: ["25", "29", "31", "32", "33", "35"]
    studies:
      klette_raknerud: {by: industry, draws: 50, shard_size: 25, bootstrap_models: [rank1]}
