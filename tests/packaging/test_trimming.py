import runpy
import struct
from pathlib import Path

trimming = runpy.run_path(str(Path(__file__).parents[2] / "packaging" / "trimming.py"))


def archive(items):
    header = struct.pack("=H10s4s16x", 32, b"", b"CmnD")
    names = b"".join(name + b"\0" for name in items)
    names += bytes(-(4 + 8 * len(items) + len(names)) % 16)
    index, start = struct.pack("=I", len(items)), 4 + 8 * len(items)
    for place, name in enumerate(items):
        index += struct.pack("=II", start + names.index(name), start + len(names) + 16 * place)
    return header + index + names + b"".join(items.values())


def test_icu_keeps_what_sorting_needs_in_a_valid_archive():
    kept = {b"icudt73l/cnvalias.icu": b"a" * 16, b"icudt73l/coll/de.res": b"c" * 16}
    whole = {b"icudt73l/brkitr/th.res": b"b" * 16, **kept, b"icudt73l/zone/de.res": b"z" * 16}
    assert trimming["icu_subset"](b"the library's own header" + archive(whole)) == archive(kept)
