"""The conformance kit, which says whether any supplier's print service will roam.

    govprint conformance home --url https://print.example.org --client-id kit --user me@example.org
    govprint conformance guest --url https://kit.example.org:8650 --listen 0.0.0.0:8650

A run has three parts. A journey (`home/journey.py` or `guest/journey.py`) plays the other role and
records every exchange. Whatever needs a person is a `Step`, which an operator carries out. Checks
then read the record, one for each row of the GovPrint paper's tables, and `reports/` writes their
results with the secrets hidden. Start at `command.py`.

The kit judges govprint as it judges any other product, so it shares only `govprint/ipp/` with the
service. It needs no settings, data folder or database.
"""
