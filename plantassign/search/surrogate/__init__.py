"""The search for slow simulators: the shortcut model, corrected by their answers, chooses what to ask."""
