"""The tail end: it bridges and selects as the head end asks (RFC 4872 §6.2, §7.3, §12).

Each function returns its response, if it has one, to be sent once the switch allows.
"""

from functools import partial

from gmplsd.protocol.codec import MessageType
from gmplsd.protocol.codec.objects import CONFIRMATION, ErrorSpec, Recovery
from gmplsd.protocol.signalling.delivery import Callback, TooEarlyError
from gmplsd.protocol.signalling.lsp import UP, Lsp
from gmplsd.protocol.signalling.messages import notify
from gmplsd.protocol.signalling.signaller import Signaller


def switch_over(signaller: Signaller, source: str, lsps: list[Lsp | None]) -> Callback | None:
    """Put a working LSP's connection on a backup, or with none named, its extra traffic."""
    backup, named = lsps[0], lsps[-1]
    if backup is None or named is None or backup.state is not UP:
        raise TooEarlyError
    if backup.dedicated and backup.backup and not backup.downstream:
        signaller.switch.bridge(backup, named.name)
        return partial(_confirm, signaller, source, backup, named.priority)
    return None


def switch_back(signaller: Signaller, source: str, backup: Lsp | None) -> Callback | None:
    """Listen to the working path again."""
    if signaller.context.recovering and (backup is None or backup.state is not UP):
        raise TooEarlyError
    if backup is None or backup.bridged_client is None:
        return None
    # The head end may still listen to a backup that is one connection's own.
    for_anyone = backup.protection.recovery == Recovery.ONE_FOR_N
    signaller.switch.bridge(backup, None if for_anyone else backup.bridged_client, selected=False)
    return partial(_confirm, signaller, source, backup, backup.priority)


def _confirm(signaller: Signaller, head: str, backup: Lsp, priority: int) -> None:
    """The response carries the acknowledgement, and asks for one in turn."""
    objects = notify(ErrorSpec(signaller.context.address, CONFIRMATION), [backup])
    signaller.delivery.send(
        head, backup.km, MessageType.Notify, objects, priority, ack_desired=True
    )
