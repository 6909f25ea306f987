# yaml-language-server: $schema=config.schema.json
# The default run. A config of your own replaces these data sets: see docs/config.md.
seed: 20011
effort: quick
cross_examination: {in_report: true}

datasets:
  coal:
    title: US coal mines
    moments: coal_moments.csv  # firmdyn's own aggregates from config/coal.yaml: see docs/studies/fixed_at_birth.md
    studies:
      fixed_at_birth: {names: {firms: mines, sales: tons}}

  spain:
    title: Spanish manufacturers
    builtin: Snmesp
    studies:
      fixed_at_birth: {}
      klette_raknerud: {}
      huber_pfaffermayr: {}

  uk:
    title: UK companies
    builtin: EmplUK
    studies:
      huber_pfaffermayr: {size_classes: [0.025, 0.1, 0.25]}  # EmplUK counts thousands

  published:
    published: true
    studies:
      klette_raknerud: {}
      abbring_campbell: {}
      huber_pfaffermayr: {}
      lentz_mortensen: {starts: 2, profile: [0.4, 0.6, 0.8, 1.0, 1.25, 1.6], searches_per_job: 6, draws: 0}
      pugsley_sedlacek_sterk: {}

  simulated_fixed_at_birth:
    simulation: {study: fixed_at_birth, fat_tails: true, whole_workers: true, industries: 4}
    studies:
      fixed_at_birth: {measures: [employment]}
      demography: {}

  simulated_klette_raknerud:
    simulation: {study: klette_raknerud, industries: ["25", "29", "31", "32", "33", "35"]}
    studies:
      klette_raknerud: {by: industry, starts: 0, draws: 39, bootstrap_models: [rank1]}

  simulated_abbring_campbell:
    simulation: {study: abbring_campbell}
    studies:
      abbring_campbell: {}

  simulated_huber_pfaffermayr:
    simulation: {study: huber_pfaffermayr}
    studies:
      huber_pfaffermayr: {size_classes: [], draws: 0}

  simulated_sectors:  # the layout of Huber and Pfaffermayr's Tables 2 and 3, with as many firms as they have
    title: Simulated manufacturing and services
    simulation: {study: huber_pfaffermayr, sectors: true, firms: 119219}
    studies:
      huber_pfaffermayr: {by: sector, pooled: true, draws: 0}

  simulated_lentz_mortensen:
    simulation: {study: lentz_mortensen}
    studies:
      lentz_mortensen: {starts: 2, repeats: 1, profile: [], draws: 12}

  simulated_pugsley_sedlacek_sterk:
    simulation: {study: pugsley_sedlacek_sterk, model: structural, industries: 1, cohorts: 1, years: 20}
    studies:
      klette_raknerud: {min_years: 1, draws: 50, bootstrap_models: [univariate, rank1]}
      pugsley_sedlacek_sterk: {draws: 30}
