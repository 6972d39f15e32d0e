"""Random small problems from the whole cross product of features, and what must hold of their answers.

| To add | Write one entry in |
|---|---|
| an objective, or a flag of one | `objectives.KINDS` |
| a flag of the run | `drawing.SETTINGS` |
| a way through the code that only large inputs take | `paths.PATHS` |
| something that an answer must meet | `claims.CLAIMS` |
| a refusal | `refusals.REFUSALS`, and docs/reference/refusals.md |
| a fault that is still to be mended | `faults.FAULTS` |

A new algorithm is drawn as soon as it is registered.
"""
