"""The Internet Printing Protocol: its messages, its wire format and a client. It needs no Django.

This builds a Print-Job request, encodes it with a document, and reads it back:

    from govprint.ipp.codes import GroupTag, Operation
    from govprint.ipp.decoder import decode
    from govprint.ipp.encoder import encode
    from govprint.ipp.message import Group, Message, operation_group

    uri = "ipp://printer.example/ipp/print"
    groups = [
        operation_group({"printer-uri": uri, "job-name": "Minutes"}),
        Group.of(GroupTag.JOB, {"copies": 2, "sides": "two-sided-long-edge"}),
    ]
    octets = encode(Message(Operation.PRINT_JOB, groups=groups)) + b"%PDF-1.7 ..."

    request, document = decode(octets)
    assert request.operation_attributes.string("job-name") == "Minutes"
    assert request.group(GroupTag.JOB).integer("copies") == 2
    assert document == b"%PDF-1.7 ..."

This sends the same job to a printer:

    import httpx

    from govprint.ipp.client import Client, Payload

    with httpx.Client() as http:
        response = Client(uri, http).send(
            Operation.PRINT_JOB,
            {"job-name": "Minutes"},
            Group.of(GroupTag.JOB, {"copies": 2, "sides": "two-sided-long-edge"}),
            payload=Payload(len(document), [document]),
        )
    print(response.group(GroupTag.JOB).integer("job-id"))

Attributes are given as plain Python values, and `syntaxes.py` supplies each one's tag. Start with
`message.py`, then read `encoder.py` for the wire format. Only `client.py` does any I/O. The server
that answers IPP requests is the `ipp_endpoint` package.
"""
