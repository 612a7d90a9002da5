"""The discrete-event simulator: batches as SimPy processes that take units, work in them and let them go.

`plan` lists a batch's jobs, and `run` is the model that carries them out, with `stay` for a unit and `work`
for the crew (`pool`) and the shifts (`roster`). `rehearsal` finds the shortest cycle by running one batch again
and again, and `queueing` measures a long run. No time comes from the shortcut, so each checks the other.
"""
