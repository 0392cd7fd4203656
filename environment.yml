# The environment of pyproject.toml for conda users, with ffmpeg and rubberband from conda-forge.
name: timechroma
channels:
  - conda-forge
  - bioconda
dependencies:
  - python>=3.11
  - ffmpeg
  - rubberband
  - imageio-ffmpeg>=0.6
  - jinja2>=3.1
  - jsonschema>=4.20
  - librosa>=0.11
  - markdown-it-py>=3.0
  - matplotlib>=3.9
  - numba>=0.60
  - numpy>=2.0
  - pandas>=2.2
  - psutil>=5.9
  - pyyaml>=6.0
  - scikit-learn>=1.5
  - scipy>=1.13
  - snakemake>=9.11
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - wcwidth>=0.2.13
  - pip
  - pip:
      - faiss-cpu>=1.10
      - opencv-python-headless>=4.10
      - pyroomacoustics>=0.8
      - pyrubberband>=0.4
      - soundfile>=0.13
      - soxr>=0.5
      - xxhash>=3.4
