"""A second reading of LIME, the container of ILDG files and checkpoints."""
import struct

HEADER = struct.Struct(">IHHQ128s")


def lime(records, version=1):
    return b"".join(HEADER.pack(0x456789ab, version, 0, len(body), name.encode()) + body +
                    bytes(-len(body) % 8) for name, body in records.items())


def records_of(file):
    records = {}
    while file:
        *_, length, name = HEADER.unpack_from(file)
        records[name.rstrip(b"\0").decode()] = file[HEADER.size:][:length]
        file = file[HEADER.size + length + -length % 8:]
    return records
