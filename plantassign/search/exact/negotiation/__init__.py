"""Good designs for long recipes, by negotiated congestion, as in the routing of circuits.

Where a hundred scarce reactors are joined by few pipes, a depth-first search runs out of units near the end, and
cannot mend the choices that it made at the start. Here a draft may use a unit twice. Short parts of it are solved
again at the least price, and the price of a contested unit rises until all but one of its users have moved away.

- `draft`: the design under repair, and the parts that can be solved by themselves.
- `search`: the prices, and which batch size and throughput to aim at.

It proves nothing. It only gives the proof a better incumbent, which the evaluator checks like any other.
"""
