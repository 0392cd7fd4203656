# The environment of pyproject.toml for conda users. Activate it, and ./run uses it.
name: timechroma
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - ffmpeg
  - av>=14.2
  - imageio-ffmpeg>=0.6
  - jinja2>=3.1
  - jsonschema>=4.20
  - librosa>=0.11
  - markdown-it-py>=3.0
  - matplotlib-base>=3.9
  - numba>=0.60,<0.69
  - numpy>=2.0
  - pandas>=2.2
  - psutil>=5.9
  - pysoundfile>=0.13
  - python-xxhash>=3.4
  - pyyaml>=6.0
  - scikit-learn>=1.7
  - scipy>=1.13
  - soxr-python>=0.5
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - wcwidth>=0.2.13
  - pip
  - pip:
      - faiss-cpu>=1.10,<1.17
      - opencv-python-headless>=4.10.0.84
      - pylibrb>=0.1.2; sys_platform == 'darwin' or platform_machine == 'x86_64'
      - pyroomacoustics>=0.10.1
      - pyrubberband>=0.4
      - snakemake>=9.27,<9.28
variables:
  TIMECHROMA_CONDA: "1"
