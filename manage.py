#!/usr/bin/env python
"""The `govprint` command, under the name that Django's tools expect."""

from govprint.__main__ import main

if __name__ == "__main__":
    main()
