"""Code that parses documents. It runs only in the subprocess of `sandbox.py`."""
