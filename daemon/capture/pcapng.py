"""The numbers of the pcapng format that its writer and its reader share."""

SECTION = 0x0A0D0D0A
INTERFACE = 1
OLD_PACKET = 2
SIMPLE_PACKET = 3
NAMES = 4
PACKET = 6

BYTE_ORDER = 0x1A2B3C4D

APPLICATION = 4  # an option of SECTION
RESOLUTION = 9  # options of INTERFACE
TIME_OFFSET = 14
IPV4_NAME = 1  # a record of NAMES

RAW_IP = 101  # a link type
