"""`gothrough bench`: the paper's experiments, and the targets that we hold ourselves to."""
