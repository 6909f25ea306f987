# yaml-language-server: $schema=config.schema.json
# Every US coal mine, 1983-2013: firmdyn run config/coal.yaml. The units are mines, and size is short tons.
seed: 20011

datasets:
  coal:
    # The folder of yearly files of the Energy Information Administration's Historical Coal Production Data, as CSV.
    path: ../data/coal
    title: US coal mines
    public: >-
      US coal mines, 1983-2013, from the Energy Information Administration and the Mine Safety and Health
      Administration. The units are mines, sales are short tons, and an exit can be an exhausted seam
    columns:
      firm: MSHA ID
      year: Year
      industry: Mine Type
      sales: Production (short tons)
      employment: Average Employees  # from 2001
    decimal: "."
    short_rows: pad  # the file of 2000 has headings for employees and hours, but no fields
    where:
      - MSHA ID != -, 0  # remainders, not mines
      - Operation Type != Preparation Plant
      - Production (short tons) > 0
    duplicates: sum  # a mine in two counties has two rows
    births_from: 1987  # mines under 10,000 tons are absent before 1986
    studies:
      fixed_at_birth: {names: {firms: mines, sales: tons}}
      demography: {measure: sales}
