"""People's accounts, and the keys that stand for them.

Start at `models.py`. `keys.py` issues the secrets that print clients and programs use in place of a
sign-in, and `throttle.py` limits guesses at passwords, PINs and codes.
"""
