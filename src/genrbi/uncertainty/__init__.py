"""Uncertainty analysis of any model with random inputs. Nothing here knows of fatigue.

A `variables.Variable` maps standard normal scores to its values, and `joint` correlates several. `model_file` reads
them, with `expressions`, into a `responses.ResponseModel`; a `field` gives a response by a differential equation.
`scipy_variables` adds the distributions of scipy.stats, and `modes` finds the failure modes in an expression.

The analyses see only scores and responses, as a `model.ScoreModel`: `subset`, `widened` and `form` for `reliability`;
`hypercube` for `sampling`; `sensitivity`; `chaos` and `ecov` for `design`; and `identification`.
`analyses.Model` is their public face.
"""
