# conda env create --file environment.yml && conda activate henmodel
name: henmodel
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - pip:
      # The dependencies are declared in pyproject.toml and pinned in the lock.
      - --constraint requirements.lock
      - --editable .[slurm]
