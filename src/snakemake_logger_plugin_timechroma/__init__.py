"""Under this package's name, `snakemake --logger timechroma` finds the workflow's progress bar."""

from timechroma.orchestration.progress import Progress as LogHandler

__all__ = ["LogHandler"]
