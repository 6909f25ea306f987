# Snakemake reads this folder by itself, because it lies beside the Snakefile.
# `code` is left out of the triggers: it goes by a script's date, while each rule carries a digest of its code.
rerun-triggers: [mtime, params, input, software-env]
rerun-incomplete: true
keep-going: true
scheduler: greedy
# firmdyn locks the folder itself, with a lock that a killed run cannot leave behind.
nolock: true
