from firmdyn.runner.jobs import job

from firmdyn.studies.abbring_campbell.method.texas.download import download

with job(snakemake):
    download(snakemake.params.url, snakemake.output.export)
