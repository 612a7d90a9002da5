"""The exact method for the shortcut model. `docs/methods.md` explains how its parts fit together."""
