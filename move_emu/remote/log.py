"""Warnings and notes for the user, which a command prints to standard error."""

import logging

log = logging.getLogger("move_emu")
