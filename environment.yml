# conda env create --file environment.yml && conda activate henmodel
name: henmodel
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The newest Python for which the lock's packages all have wheels is 3.13.
  - python>=3.11,<3.14
  - pip
  - pip:
      # The dependencies are declared in pyproject.toml and pinned in the lock.
      - --constraint requirements.lock
      - --editable .[slurm]
