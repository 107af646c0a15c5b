"""The former home of a constant that `propose` now exports."""

from henmodel.milp.stages.sequence import WHOLE_MODEL_NODES as WHOLE_MODEL_NODES
