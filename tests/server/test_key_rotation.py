"""tests/system/test_operations.py rotates the key of a running service."""

from django.apps import apps

from govprint.server.key_rotation import SEALED


def test_key_rotation_knows_every_sealed_column():
    columns = {(model, field.name) for model in apps.get_models() for field in model._meta.fields}
    assert {column for column in columns if column[1].startswith("sealed_")} == SEALED.keys()
