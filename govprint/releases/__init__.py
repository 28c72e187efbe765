"""The one gate between a held job and paper."""
