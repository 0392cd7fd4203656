"""What the workflow needs: its config, its plan of jobs, and its launcher.

It may import every folder but `cli`, and nothing else imports Snakemake.
"""
