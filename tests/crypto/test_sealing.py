import pytest
from cryptography.exceptions import InvalidTag
from django.core.exceptions import ImproperlyConfigured

from govprint.crypto.sealing import new_secret, seal, unseal


@pytest.fixture
def use_keys(settings):
    def use(*keys):
        settings.SERVICE_KEY_FILE, settings.SERVICE_KEY = None, ",".join(keys)

    return use


def test_a_secret_opens_only_for_the_purpose_that_it_was_sealed_for():
    sealed = seal("tŷ hardd", "home secret")
    assert unseal(sealed, "home secret") == "tŷ hardd"
    with pytest.raises(InvalidTag):
        unseal(sealed, "webhook secret")


def test_the_first_key_seals_and_any_other_still_opens(use_keys):
    old, new = new_secret(), new_secret()
    use_keys(old)
    before = seal("before", "test")
    use_keys(new, old)
    after = seal("after", "test")
    assert unseal(before, "test") == "before"

    use_keys(new)
    assert unseal(after, "test") == "after"
    with pytest.raises(ImproperlyConfigured, match="GOVPRINT_SERVICE_KEY"):
        unseal(before, "test")
