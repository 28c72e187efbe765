from django.core.management.commands import makemessages


class Command(makemessages.Command):
    """Django's own, which also finds the sentences that `govprint.wording.say` marks."""

    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=say"]
