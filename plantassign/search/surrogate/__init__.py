"""The search for slow simulators: a surrogate, fitted to their answers, chooses what to ask. Read in this order:

- `search`: which design to ask about next.
- `solving`: good designs for one sample of the surrogate.
- `model`: the surrogate, which is the shortcut on a problem with fitted durations and volumes.
- `times`: what an answer says about the durations.
- `regression`: the Bayesian fit.
"""
