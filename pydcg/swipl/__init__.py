"""The SWI-Prolog worker: its process, the modules loaded into it, and the terms that cross to it."""
