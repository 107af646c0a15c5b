# The rules come with henmodel, so that an upgrade reaches this folder. Add your own below them.
from henmodel.study.locations import WORKFLOW


include: WORKFLOW


rule all:
    default_target: True
    input:
        rules.studies.input,
