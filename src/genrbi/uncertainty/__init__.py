"""Random variables, and the form in which a model is offered to an analysis. Nothing here knows of fatigue.

`variables`
    A `Variable` is a distribution as a user states it. `Variable.at` maps standard normal scores to its values.
`model`
    A `ScoreModel` is a function of such scores, with a column for each random variable.

They meet in the scores: a sampler draws them, a model maps them through its variables, and an analysis sees only
scores and responses. `studies.life.StudyLife` is such a model.
"""
