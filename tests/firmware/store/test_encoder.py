"""What the pod encodes, the host decodes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chairpod.dump.events import decode_events
from pod.store.encoder import Encoder
from podwire import ROLES, blocks
from podwire.blocks import Block
from podwire.roles import Declarations
from podwire.schema import MAX_FIELDS, STEP, TOTAL, WRAP_BITS, Field, Record
from podwire.streams import streams_of

PLAIN = Record(1, "plain", *(Field(name) for name in "abcdefgh"))
SUMS = Record(79, "sums", Field("a", coding=STEP), Field("b", coding=TOTAL))
RECORDS = {record.id: record for record in (PLAIN, SUMS)}


def payload_of(events):
    encoder = Encoder((PLAIN, SUMS))
    for record, t_ms, fields in events:
        for index, value in enumerate([t_ms, *fields]):
            encoder.values[index] = value
        encoder.put(record.id)
    return encoder.payload(0)


def decoded(*payloads):
    found = [Block(1, blocks.EVENTS, at, 1, 0, payload) for at, payload in enumerate(payloads)]
    return decode_events(found, RECORDS).events


def numbers(bits, count):
    limit = 1 << bits - 1
    return st.lists(st.integers(-limit, limit - 1), min_size=count, max_size=count)


times_ms = st.integers(-(2**29), 2**29 - 1)
any_event = st.tuples(st.just(PLAIN), times_ms, numbers(30, 8)) | st.tuples(
    st.just(SUMS), times_ms, numbers(WRAP_BITS - 1, 2)
)


@given(st.lists(any_event, max_size=40))
def test_any_events_come_back_in_order_of_time(events):
    tables = decoded(payload_of(events))
    for record in (PLAIN, SUMS):
        put = [[t_ms / 1000, *fields] for kind, t_ms, fields in events if kind is record]
        got = np.column_stack(list(tables[record.name].values())).tolist() if put else []
        assert got == sorted(put, key=lambda row: row[0])


def test_sums_go_on_past_their_wrap_and_across_a_lost_block():
    sums = [index * 30_000_000 for index in range(30)]
    events = [(SUMS, index, (value, -value)) for index, value in enumerate(sums)]
    table = decoded(payload_of(events[:10]), payload_of(events[12:]))["sums"]
    assert table["a"].tolist() == (-table["b"]).tolist() == sums[:10] + sums[12:]


def test_steady_motion_takes_one_byte_for_its_time_and_for_each_field():
    events = [(SUMS, 1000 * second, (7 * second, 300 * second)) for second in range(102)]
    assert len(payload_of(events)) - len(payload_of(events[:2])) == 3 * 100


def test_a_full_buffer_drops_whole_events_and_says_so():
    encoder = Encoder((PLAIN,))
    for index in range(1 + MAX_FIELDS):
        encoder.values[index] = -(2**29)
    for _ in range(1000):
        encoder.put(PLAIN.id)
    assert encoder.dropped
    assert set(decoded(encoder.payload(0))["plain"]["h"]) == {-(2**29)}


@pytest.mark.parametrize("role", ROLES)
def test_declarations_fit_the_format(role):
    declared = Declarations(role)
    for listed in (declared.records, streams_of(role)):
        assert len({record.id for record in listed}) == len(listed)
    assert all(len(record.fields) <= MAX_FIELDS for record in declared.records)
