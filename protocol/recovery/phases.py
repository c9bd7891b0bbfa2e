"""The phases of a protected connection at its head end, and the triggers that change them."""

from enum import StrEnum, auto


class Phase(StrEnum):
    """A connection's phase. The values are those that a state folder holds."""

    NORMAL = "HOME"  # on its working path
    CHECKING = "CHECKING"  # a backup is being checked (Lee, Griffith and Song's attempt time)
    SWITCHING = "SWITCHING"  # a backup is being signalled
    PROTECTED = "PROTECTED"  # on a backup, to stay
    WAIT_TO_RESTORE = "RESTORING"  # on a backup that it could give up, as after a manual switch too
    REVERTING = "REVERTING"  # the tail end is being told to go back
    BLOCKED = "WAITING"  # in need of a backup, and without one


class Trigger(StrEnum):
    """An input to a head end's state machine."""

    SWITCH_REQUEST = auto()  # the working path is broken, or a switch is forced
    NO_REQUEST = auto()  # neither is so
    LOCKOUT = auto()
    REVERT = auto()  # wait-to-restore is over, an operator has cleared, or another needs the backup
    CHECK_DONE = auto()
    NO_ANSWER = auto()  # the Path that activates a backup has timed out
    BACKUP_AVAILABLE = auto()  # one has been freed or repaired
    BACKUP_READY = auto()  # both ends have the backup
    BACKUP_LOST = auto()  # it has failed, been refused or been preempted
    BACKUP_RELEASED = auto()  # both ends are back on the working path
