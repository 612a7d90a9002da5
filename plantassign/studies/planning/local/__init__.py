"""The search for good plans.

- `designs`: the design searches of one recipe in one plant.
- `pool`: the variants that are known of one recipe.
- `supply`: fills the pools, with each recipe's best designs and with designs that suit a gap.
- `insertion`: what it would cost to put a campaign into a schedule.
- `improve`: takes campaigns out and puts them back.
"""
