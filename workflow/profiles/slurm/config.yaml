# ./run --profile workflow/profiles/slurm [--default-resources slurm_partition=... slurm_account=...]
executor: slurm
jobs: 100
latency-wait: 30
retries: 1
slurm-pass-command-as-script: true # on the command line, a shell would expand $ in paths
slurm-init-seconds-before-status-checks: 10

# Memory in MB, run time in minutes: about twice the largest that a run of the paper's size
# measured (logs/**/*.log, last line). With fewer shards, the jobs need more time.
default-resources:
  mem_mb: 1000
  runtime: 10
set-resources:
  corpus: {mem_mb: 2000, runtime: 30}
  attack: {mem_mb: 2000, runtime: 20}
  image: {mem_mb: 1500}
  dictionary: {mem_mb: 4000}
  fingerprint: {mem_mb: 1500, runtime: 20}
  fingerprint_clips: {mem_mb: 1500, runtime: 20}
  match_songs: {mem_mb: 2000, runtime: 60}
  match_mashup: {mem_mb: 8000, runtime: 120}
  identify: {mem_mb: 2000}
  score_discrimination: {mem_mb: 2000}
  study_parameters: {mem_mb: 1500}
  vary_dictionary: {mem_mb: 4000, runtime: 20}
  vary_matching: {mem_mb: 4000, runtime: 20}
  ablate: {mem_mb: 3000, runtime: 40}
  score_ablation: {mem_mb: 2000}
  tune_choices: {mem_mb: 6000, runtime: 60}
  index_system: {mem_mb: 6000, runtime: 250} # A system's own limit is four hours.
  search_system: {mem_mb: 6000, runtime: 250}
  merge_library: {mem_mb: 4000, runtime: 120}
  scan_shard: {mem_mb: 2000, runtime: 120}

# Jobs of a few seconds share one submission.
groups:
  plot: figures
  mashup: mashups
group-components:
  figures: 20
  mashups: 2
