"""From a model of deterioration to a plan. docs/method.md numbers the equations, and docs/glossary.md has the terms.

Each subject imports only from those before it: `terms`, `deterioration`, `reliability`, `updating` and `decision`.
"""
