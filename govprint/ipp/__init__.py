"""The Internet Printing Protocol: its model, its wire format and a client."""
