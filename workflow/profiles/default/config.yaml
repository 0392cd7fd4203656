# What ./run passes to Snakemake. Arguments on the command line win.
cores: all
rerun-incomplete: true
scheduler: greedy # the default solves an integer program before every job
logger: timechroma # one progress bar, and the run's needs of time and disk
