usage:
  mandatory-flags:
    desc: Name your own config. Without one, the workflow runs on public and simulated data.
    flags: --configfile mine/config.yaml
  software-stack-deployment:
    conda: true
  report: true
