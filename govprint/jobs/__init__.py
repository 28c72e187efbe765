"""Jobs and their documents, from arrival to paper.

Start with `states.py`, which lists the stages of a job and makes every move between them. Then
follow a job: `intake.py` takes it in, `checking.py` converts and counts it, and it is held until
`releases/gate.py` has `children.py` make a child job for one printer. `output/` gets that child
printed, in `parts.py` if its documents cannot go as one, and `printed.py` works out what came out.

`storage/` holds the encrypted documents, `notifications/` tells subscribers what happens, and
`tasks/` declares most of the background work.
"""
