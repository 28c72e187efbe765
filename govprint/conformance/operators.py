"""Whoever does what no protocol can: entering a code, using a panel, or looking at paper.

A journey hands each such `Step` to an operator, which is a person at the terminal, a supplier's
script, or the demo's own (`demo/`). The operator answers True for done or yes, False for failed or
no, and None if it cannot say. A check never passes on None.
"""

import json
import os
import select
import subprocess
import sys
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from govprint.conformance.checks import Stopped
from govprint.conformance.redaction import Secrets


class Reply(Enum):
    """What a person must type after a step."""

    NOTHING = auto()
    ENTER = auto()
    YES_OR_NO = auto()


@dataclass(frozen=True)
class Step:
    kind: str
    """What a program goes by. docs/conformance.md lists the kinds, with their facts."""
    text: str
    facts: dict[str, Any] = field(default_factory=dict)
    reply: Reply = Reply.NOTHING


Operator = Callable[[Step], bool | None]


def tell(text: str) -> None:
    """Writes a paragraph for the person. Indented lines are values to copy, and are not wrapped."""
    lines = [
        line
        if line.startswith(" ")
        else textwrap.fill(line, 80, break_long_words=False, break_on_hyphens=False)
        for line in text.split("\n")
    ]
    print("", *lines, sep="\n", file=sys.stderr, flush=True)


class Person:
    """The person at the terminal. If nobody answers in time, nothing more is asked."""

    def __init__(self, secrets: Secrets, wait: float) -> None:
        self._secrets, self._wait = secrets, wait
        self._is_away = False

    def __call__(self, step: Step) -> bool | None:
        tell(self._secrets.hide(step.text))
        if step.reply == Reply.ENTER:
            return None if self._read("Press Enter when you have.") is None else True
        while step.reply == Reply.YES_OR_NO:
            typed = self._read("Type y for yes, n for no, or s to skip:")
            if typed is None or typed in ("s", "skip"):
                break
            if typed in ("y", "yes", "n", "no"):
                return typed.startswith("y")
        return None

    def _read(self, prompt: str) -> str | None:
        """Reads a line. It takes one octet at a time, because `select` cannot see a buffer."""
        if self._is_away or sys.stdin is None:
            return None
        print(prompt, end=" ", file=sys.stderr, flush=True)
        line = b""
        while not line.endswith(b"\n"):
            ready, _, _ = select.select([sys.stdin], [], [], self._wait)
            if not (octet := os.read(sys.stdin.fileno(), 1) if ready else b""):
                self._is_away = True
                tell("Nobody answered, so the kit will ask nothing more.")
                return None
            line += octet
        return line.decode(errors="replace").strip().lower()


class Script:
    """A program that is run for each step, which it reads as JSON. Its exit status answers."""

    def __init__(self, program: str, wait: float) -> None:
        self._program, self._wait = program, wait

    def __call__(self, step: Step) -> bool | None:
        given = json.dumps({"step": step.kind, "text": step.text, **step.facts}).encode()
        try:
            # Its output joins our messages, which leaves standard output to the report.
            ended = subprocess.run([self._program], input=given, stdout=2, timeout=self._wait)
        except subprocess.TimeoutExpired:
            raise Stopped(f"The script did not finish the step {step.kind} in time.") from None
        except OSError as error:
            raise Stopped(f"The script cannot be run: {error.strerror}.") from None
        return {0: True, 1: False}.get(ended.returncode)
