"""The live page. The browser holds a tab's state, the server runs its jobs, and child processes call the public API."""
