"""`sketch top` on captures, against tshark and the published sums."""
import collections
import csv
import gzip
import ipaddress
import json
import struct
import subprocess

import pytest
from captures import ICMP, TCP, UDP, block, enhanced, ether_type, ethernet, interface, ip, pcap, pcap_header
from captures import pcap_packet, section

FIELDS = "frame.len frame.protocols ip.src ip.dst ipv6.src ipv6.dst tcp.srcport tcp.dstport udp.srcport udp.dstport"


def sums(sketch, *args, **options):
    result = sketch.json("top", *args, "-k", 100000, **options)
    assert result["exact"] and all(item["lower"] == item["estimate"] == item["upper"] for item in result["items"])
    return {item["key"]: item["estimate"] for item in result["items"]}


def dissect(tool, path):
    """Wire length, addresses, transport and ports of each IP packet, as tshark reads them."""
    command = [tool("tshark"), "-n", "-r", path, "-o", "ip.defragment:FALSE", "-o", "ipv6.defragment:FALSE",
               "-T", "fields", "-E", "occurrence=f", *(f"-e{field}" for field in FIELDS.split())]
    for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines():
        row = dict(zip(FIELDS.split(), line.split("\t")))
        layers = row["frame.protocols"].split(":")
        version = next((layer for layer in layers if layer in ("ip", "ipv6")), None)
        carried = next((layer for layer in layers if layer in ("tcp", "udp", "icmp", "icmpv6")), None)
        if version:
            yield (int(row["frame.len"]), row[f"{version}.src"], row[f"{version}.dst"], carried,
                   row.get(f"{carried}.srcport"), row.get(f"{carried}.dstport"))


def endpoint(address, port):
    return f"[{address}]:{port}" if ":" in address else f"{address}:{port}"


def network(address, four, six):
    return str(ipaddress.ip_network((address, six if ":" in address else four), strict=False))


def agree_with_tshark(sketch, tool, path):
    expected = collections.defaultdict(collections.Counter)
    for size, src, dst, carried, sport, dport in dissect(tool, path):
        keys = {"src": src, "dst": dst, "pair": f"{src} -> {dst}", "src/24": network(src, 24, 24),
                "dst/13/61": network(dst, 13, 61)}
        if sport:
            keys.update(sport=sport, dport=dport, flow=f"{carried} {endpoint(src, sport)} -> {endpoint(dst, dport)}")
        for name, key in keys.items():
            expected[name][key] += size
        expected["packets"][src] += 1
    assert sums(sketch, path, "--weight", "packets") == expected.pop("packets")
    assert len(expected) == 8
    for name, wanted in expected.items():
        found = sums(sketch, path, "--key", name)
        if name == "flow":
            found = {key: size for key, size in found.items() if key.startswith(("tcp", "udp"))}
        assert found == wanted, name


def test_every_public_capture_gives_the_published_bytes_by_source(sketch, data):
    expected = collections.defaultdict(dict)
    with open(data / "expected" / "bytes-by-source.csv") as table:
        for row in csv.DictReader(table):
            expected[row["file"]][row["source"]] = int(row["bytes"])
    paths = sorted((data / "captures").iterdir())
    assert {path.name for path in paths} >= set(expected) and len(expected) > 10
    for path in paths:
        assert sums(sketch, path) == expected[path.name], path.name
        assert sums(sketch, stdin=gzip.compress(path.read_bytes(), 1)) == expected[path.name], path.name


def test_every_key_of_the_public_captures_agrees_with_tshark(sketch, tool, data, tmp_path):
    names = ["tls2.pcap", "ip4_fragments.pcap", "ipv6_options.pcap", "MplsPackets.pcap", "VlanPackets.pcap",
             "null_loopback.pcap", "raw_ip.pcap", "sll2.pcap"]
    subprocess.run([tool("mergecap"), "-a", "-w", tmp_path / "all", *(data / "captures" / name for name in names)],
                   check=True)
    agree_with_tshark(sketch, tool, tmp_path / "all")


def ppp(packet):
    return b"\x00\x21" if packet[0] >> 4 == 4 else b"\x00\x57"


def pppoe(packet):
    return struct.pack(">BBHH", 0x11, 0, 1, len(packet) + 2) + ppp(packet)


def family(packet, order, six):
    return struct.pack(order + "I", 2 if packet[0] >> 4 == 4 else six)


WRAPPINGS = [
    (1, ethernet),
    (1, lambda p: ethernet(p, b"\x88\xa8\x00\x01\x91\x00\x00\x02\x81\x00\x00\x03" + ether_type(p))),
    (1, lambda p: ethernet(p, b"\x88\x47\x00\x10\x00\x40\x00\x20\x01\x40")),
    (1, lambda p: ethernet(ethernet(p), b"\x88\x47\x00\x20\x01\x40\x00\x00\x00\x00")),
    (1, lambda p: ethernet(p, b"\x81\x00\x00\x07\x88\x64" + pppoe(p))),
    (1, lambda p: ethernet(p, struct.pack(">H", len(p) + 8) + b"\xaa\xaa\x03\x00\x00\x00" + ether_type(p))),
    (1, lambda p: ethernet(ethernet(p), b"\x88\xe7\x00\x00\x00\x01")),
    (113, lambda p: struct.pack(">HHH8x", 0, 1, 6) + ether_type(p) + p),
    (113, lambda p: struct.pack(">HHH8x", 0, 1, 6) + b"\x81\x00\x00\x05" + ether_type(p) + p),
    (276, lambda p: ether_type(p) + struct.pack(">HIHBB8x", 0, 1, 1, 0, 6) + p),
    (101, lambda p: p),
    (0, lambda p: family(p, "<", 30) + p),
    (0, lambda p: family(p, ">", 28) + p),
    (0, lambda p: b"\x0f\x00" + ether_type(p) + p),
    (0, lambda p: b"\xff\x03" + ppp(p) + p),
    (108, lambda p: family(p, ">", 24) + p),
    (9, lambda p: b"\xff\x03" + ppp(p) + p),
    (9, lambda p: ppp(p)[1:] + p),
    (50, lambda p: b"\xff\x03" + ppp(p) + p),
    (51, lambda p: pppoe(p) + p),
    (104, lambda p: b"\x0f\x00" + ether_type(p) + p),
]


def test_every_link_layer_and_header_agrees_with_tshark(sketch, tool, tmp_path):
    capture = b""
    for n, (link, wrap) in enumerate(WRAPPINGS):
        order = "<>"[n % 2]
        packets = [ip(f"10.{n}.0.1", protocol=TCP, sport=41000 + n), ip(f"10.{n}.0.2", options=b"\x01" * 12),
                   ip(f"10.{n}.0.3", offset=185), ip(f"10.{n}.0.4", protocol=ICMP),
                   ip(f"2001:db8:{n}::1", protocol=TCP, extensions=(0, 60, 43, 44, 51), dport=42000 + n),
                   ip(f"2001:db8:{n}::2", extensions=(44,), offset=100)]
        capture += section(order) + interface(147, order) + block(0x0BAD, bytes(40), order) + interface(link, order)
        capture += b"".join(enhanced(wrap(packet), index=1, order=order) for packet in packets)
    (tmp_path / "all").write_bytes(capture)
    assert len(sums(sketch, tmp_path / "all")) == 6 * len(WRAPPINGS)
    agree_with_tshark(sketch, tool, tmp_path / "all")


def test_packets_without_the_key_are_skipped_with_the_reason(sketch):
    capture = pcap([ethernet(ip("10.0.0.1")), ethernet(bytes(28), b"\x08\x06"), ethernet(ip("10.0.0.1"))[:30],
                    ethernet(ip("10.0.0.1", offset=3)), ethernet(ip("10.0.0.1", protocol=ICMP)),
                    ethernet(b"\x44" + ip("10.0.0.1")[1:])])
    result = sketch.json("top", "--key", "dport", stdin=capture)
    assert (result["records"], result["skipped"]) == (1, 5)
    assert result["skipped_by_reason"] == {"not IP": 1, "headers cut short": 1, "later fragment without ports": 1,
                                           "protocol without ports": 1, "malformed IP header": 1}
    assert "5 packets skipped: 1 not IP" in sketch("top", "--key", "dport", stdin=capture).stdout
    assert sums(sketch, "--key", "proto", stdin=capture) == {"udp": 84, "icmp": 42}
    assert sums(sketch, "--key", "flow", stdin=capture) == {
        "udp 10.0.0.1:40000 -> 203.0.113.9:40001": 42, "icmp 10.0.0.1 -> 203.0.113.9": 42}


def test_ipv6_addresses_have_the_form_of_rfc_5952(sketch):
    texts = ["::", "::1", "1::", "::2:3", "2001:db8:0:1:1:1:1:1", "2001:db8::1:0:0:1", "2001:0:0:1::1",
             "fe80::5efe:a00:1", "::ffff:192.0.2.1"]
    assert set(sums(sketch, stdin=pcap(map(ip, texts + ["192.0.2.1"]), link=101))) == {*texts, "192.0.2.1"}


def test_the_weight_is_the_wire_length_even_if_more_was_captured(sketch):
    frame = ethernet(ip("10.0.0.1"))
    capture = pcap_header(link=0x24000001) + pcap_packet(frame, wire=30) + pcap_packet(frame, wire=0xFFFFFFFF) * 2
    assert sums(sketch, stdin=capture) == {"10.0.0.1": 30 + 2 * 0xFFFFFFFF}


def test_joined_files_are_read_as_one(sketch):
    files = [pcap([ethernet(ip("10.0.0.1"))]), pcap([]),
             pcap_header(101, ">", True) + pcap_packet(ip("10.0.0.1"), order=">"), pcap([ip("::1")], link=229)]
    assert sums(sketch, stdin=b"".join(map(gzip.compress, files))) == {"10.0.0.1": 42 + 28, "::1": 48}


def test_simple_and_obsolete_packet_blocks_are_counted(sketch):
    frame = ethernet(ip("10.0.0.1", protocol=UDP))
    capture = (section() + interface(snap=35) + block(3, struct.pack("<I", 900) + frame[:35])
               + block(2, struct.pack("<HHIIII", 0, 5, 0, 0, len(frame), 70) + frame))
    assert sums(sketch, stdin=capture) == {"10.0.0.1": 970}
    assert sketch.json("top", "--key", "sport", stdin=capture)["skipped_by_reason"] == {"headers cut short": 1}


def test_times_follow_each_resolution_and_byte_order(sketch):
    frame, when = ethernet(ip("10.0.0.1")), 1_700_000_000.75
    files = [pcap_header(1, order, nano) + pcap_packet(frame, when, None, order, nano)
             for order in "<>" for nano in (False, True)]
    for resolution, ticks in [(None, 10 ** 6), (9, 10 ** 9), (2, 100), (0x8A, 1024)]:
        files.append(section() + interface(resolution=resolution) + enhanced(frame, int(when * 4) * ticks // 4))
    files.append(section(">") + interface(1, ">", offset=1_700_000_000) + enhanced(frame, 750_000, order=">"))
    for capture in files:
        assert sketch.json("top", "--every", "250ms", stdin=capture)["start"] == "2023-11-14T22:13:20.75Z"


@pytest.mark.parametrize("start, packet", [(pcap_header(), pcap_packet), (section() + interface(), enhanced)],
                         ids=["pcap", "pcapng"])
def test_a_capture_cut_off_gives_the_result_so_far_and_a_warning(sketch, start, packet):
    one = packet(ethernet(ip("10.0.0.1")))
    for kept in (1, 15, len(one) - 1):
        done = sketch("top", "--format", "json", stdin=start + one * 3 + one[:kept])
        assert json.loads(done.stdout)["total"] == 3 * 42
        assert "warning" in done.stderr and "cut off" in done.stderr
    assert sketch("top", stdin=start + one).stderr == ""


def test_an_unsupported_link_type_is_named(sketch):
    done = sketch("top", "--format", "json", stdin=pcap([bytes(40)] * 2, link=127))
    assert "link type 127 (IEEE 802.11" in done.stderr and json.loads(done.stdout)["skipped"] == 2


@pytest.mark.parametrize("capture, cause", [
    (pcap_header() + struct.pack("<IIII", 0, 0, 0xFFFFFFF0, 60), "limit is 2 MiB"),
    (section() + struct.pack("<III", 0x99, 0xFFFFFFF0, 0), "limit for its type is 128 MiB"),
    (section() + struct.pack("<III", 6, 0, 0), "no block can have"),
    (section() + enhanced(bytes(20)), "interface 0"),
    (section() + block(0x99, bytes(8))[:-4] + bytes(4), "ends with 0"),
    (section() + interface() * 65537, "65,536 interfaces"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_damage_and_limits_are_refused_with_the_place(sketch, capture, cause):
    message = sketch.error("top", stdin=capture)
    assert "standard input: byte " in message and cause in message


@pytest.mark.parametrize("option", [("--key", "1"), ("--key", "src/129"), ("--key", "sport/8"), ("--weight", "3")])
def test_an_option_meant_for_text_is_bad_usage(sketch, option):
    assert "in a capture" in sketch.error("top", *option, stdin=pcap([]), code=2)
