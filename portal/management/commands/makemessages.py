"""The command that collects the text to be translated."""

from django.core.management.commands import makemessages


class Command(makemessages.Command):
    """Django's own command, which here also finds the sentences that `govprint.i18n.say` marks."""

    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=say"]
