from hypothesis import given
from hypothesis import strategies as st

from podwire import link
from podwire.link import lines, packets

messages = st.binary(min_size=1, max_size=link.MAX_MESSAGE_BYTES)
LONGEST = bytes(range(256)) * (link.MAX_MESSAGE_BYTES // 256)


def decoded(data, step):
    decoder, found = lines.Decoder(), []
    for start in range(0, len(data), step):
        decoder.feed(data[start : start + step])
        found += iter(decoder.take, None)
    return found


def test_the_bytes_of_a_request_stay_as_documented():
    assert lines.encode(link.pack(1, link.STATUS, b"{}")) == b"#AQABe30mGf8Y\n"


def test_any_flipped_bit_is_noticed():
    message = link.pack(513, link.READ, b'{"segment":3}')
    assert link.unpack(message) == (513, link.READ, b'{"segment":3}')
    for bit in range(8 * len(message)):
        spoiled = bytearray(message)
        spoiled[bit // 8] ^= 1 << bit % 8
        assert link.unpack(bytes(spoiled)) is None


def test_a_line_is_a_comment_without_control_characters():
    line = lines.encode(LONGEST)
    assert line.startswith(b"#") and line.endswith(b"\n")
    assert min(line[:-1]) > 32 and max(line) < 127
    assert decoded(line, 7) == [LONGEST]


@given(st.binary(max_size=300), messages, st.integers(1, 600))
def test_a_line_is_found_after_any_noise(noise, message, step):
    assert decoded(noise + lines.encode(message), step)[-1] == message


def test_an_endless_line_takes_bounded_memory():
    decoder = lines.Decoder()
    decoder.feed(b"#")
    for _ in range(100):
        decoder.feed(b"A" * 512)
        assert decoder.take() is None
        assert len(decoder._held) < 2 * link.MAX_MESSAGE_BYTES


@given(st.lists(st.binary(max_size=244)), messages, st.sampled_from([23, 185, 247, 517]))
def test_packets_fit_the_mtu_and_join_after_any_noise(noise, message, mtu):
    joiner, parts = packets.Joiner(), packets.split(message, mtu)
    for packet in noise:
        joiner.add(packet)
    assert max(map(len, parts)) <= mtu - 3
    assert [joiner.add(part) for part in parts] == [None] * (len(parts) - 1) + [message]


def test_a_chunk_of_the_log_fills_its_packets():
    message = link.pack(0, link.DATA, bytes(link.CHUNK_HEADER_BYTES + link.CHUNK_BYTES))
    assert [len(part) for part in packets.split(message, 247)] == [244] * 4
