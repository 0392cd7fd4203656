"""This package gives the workflow its config, its plan of jobs, its progress bar and launcher.

It may import every folder but `cli`. No other folder imports Snakemake.
"""
