"""A node keeps the messages that recur, and no more of them than it has room for."""

from gmplsd.protocol.codec import MessageType, decode, encode
from gmplsd.protocol.codec.message import RecurringMessages
from gmplsd.protocol.codec.objects import AdminStatus


def message(number):
    return encode(MessageType.Notify, [AdminStatus(number)])


def test_a_message_is_kept_from_its_second_coming():
    decoded = RecurringMessages(lambda: 4)
    first, second, third = (decoded[message(1)] for _ in range(3))
    assert first == second == decode(message(1))
    assert first is not second is third


def test_no_more_are_kept_than_there_is_room_for():
    decoded, sizes = RecurringMessages(lambda: 4), set()
    for number in range(200):
        assert decoded[message(number // 2)] == decode(message(number // 2))
        sizes.add(len(decoded))
    assert max(sizes) == 4
