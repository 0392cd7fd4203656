"""What the workflow needs: its config, its plan of jobs, its progress bar and its launcher.

It may import every folder but `cli`. No other folder imports Snakemake.
"""
