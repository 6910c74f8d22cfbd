"""A second reading of other people's files, by patterns that share no code with unfire's readers."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from .setup import Setup, header, row

# Of a net: places, transitions, arcs and tokens. Of a transition system: states and edges.
# `None` stands for a size that the pattern does not work out.
Sizes = tuple[int | None, ...]
TINA_NAME = r"\{(?:\\.|[^}])*\}|[\w']+"


def lines(text: str, comment: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip() and not line.lstrip().startswith(comment)]


def tina_number(text: str) -> int:
    return int(text[:-1]) * int(1000 ** ("KMG".index(text[-1]) + 1)) if text[-1] in "KMG" else int(text)


def woflan(text: str) -> list[Sizes]:
    statements: list[list[str]] = [[]]
    for word in re.findall(r'"[^"]*"|[;~]|[^\s;~",]+', "\n".join(lines(text, "--"))):
        if word == ";":
            statements.append([])
        else:
            statements[-1].append(word)
    places = [words for words in statements if words[:1] == ["place"]]
    transitions = [words for words in statements if words[:1] == ["trans"]]
    arcs = set()
    for number, words in enumerate(transitions):
        side = None
        for word in words:
            if word in ("in", "out"):
                side = word
            elif side:
                arcs.add((number, side, word))
    return [(len(places), len(transitions), len(arcs), sum(int(words[3]) for words in places if "init" in words))]


def pep(text: str) -> list[Sizes]:
    sections: dict[str, list[str]] = defaultdict(list)
    section = ""
    for line in lines(re.sub(r'"[^"]*"', '""', text), "%"):
        if re.match("[A-Z]{2}", line):
            section = line
        else:
            sections[section].append(line)
    arcs = {(name, *re.findall(r"\d+", line)[:2]) for name in ("TP", "PT", "RA") for line in sections[name]}
    tokens = sum(int(["0", *re.findall(r"M(\d+)", line)][-1]) for line in sections["PL"])
    return [(len(sections["PL"]), len(sections["TR"]), len(arcs), tokens)]


def petrify(text: str) -> list[Sizes]:
    text = re.sub(r"#.*|/0\b|\(\d+\)", "", text)
    rows = [line.split() for line in lines(text, ".")]
    if re.search(r"^\.state", text, re.M):
        edges = {tuple(words[at : at + 3]) for words in rows for at in range(0, len(words) - 2, 2)}
        return [(len({state for words in rows for state in words[::2]}), len(edges))]
    events = " ".join(re.findall(r"^\.(?:inputs|outputs|internal|dummy)(.*)", text, re.M)).split()
    names = {name for words in rows for name in words}
    transitions = {name for name in names if re.sub(r"[-+~]?(/\d+)?$", "", name, count=1) in events}
    pairs = {(words[0], target) for words in rows for target in words[1:]}
    implicit = sum(set(pair) <= transitions for pair in pairs)
    marking = re.findall(r"(?:<[^>]*>|[^\s=]+)(?:=(\d+))?", re.findall(r"\.marking\s*\{([^}]*)", text)[0])
    tokens = sum(int(count or 1) for count in marking)
    return [(len(names - transitions) + implicit, len(transitions), len(pairs) + implicit, tokens)]


def aldebaran(text: str) -> list[Sizes]:
    edges = set(re.findall(r"^\((\d+),(.*),\s*(\d+)\)", text, re.M))
    return [(len({state for source, _, target in edges for state in (source, target)}), len(edges))]


def drawing(text: str) -> list[Sizes]:
    rows = [re.findall(r"\{(?:\\.|[^}])*\}|\S+", line) for line in lines(text, "#")]
    tokens = {words[3]: tina_number(words[4]) for words in rows if words[0] == "p"}
    ends = [(words[1], words[2 if len(words) == 5 else 4]) for words in rows if words[0] == "e"]
    arcs = sum(source in tokens or target in tokens for source, target in ends)
    return [(len(tokens), sum(words[0] == "t" for words in rows), arcs, sum(tokens.values()))]


def tina(text: str) -> list[Sizes]:
    nodes: dict[str, set[str]] = {"pl": set(), "tr": set()}
    arcs, tokens = set(), 0
    for line in lines(text, "#"):
        head = re.match(rf"(pl|tr)\s+({TINA_NAME})\s*(?::\s*(?:{TINA_NAME}))?\s*(?:\((\w+)\)|[][].*?[][])?(.*)", line)
        if head is None:
            continue
        kind, name, marking, rest = head.groups()
        nodes[kind].add(name)
        tokens += tina_number(marking or "0")
        for side, others in enumerate(rest.split("->")):
            for other, test in re.findall(rf"({TINA_NAME})(?:(?:\*|(\?-?))\w+)?", others):
                nodes["tr" if kind == "pl" else "pl"].add(other)
                arcs.add((other, name, side, test) if kind == "tr" else (name, other, 1 - side, test))
    return [(len(nodes["pl"]), len(nodes["tr"]), len(arcs), tokens)]


def ina(text: str) -> list[Sizes]:
    structure, _, transitions = (table.strip().splitlines()[1:] for table in text.split("@")[:3])
    rows = [re.sub(r":\s*\d+", "", line).split(maxsplit=2) for line in structure]
    arcs = sum(len(set(side.split())) for words in rows for rest in words[2:] for side in rest.split(","))
    return [(len(rows), len(transitions), arcs, sum(int(words[1]) for words in rows))]


def lola(text: str) -> list[Sizes]:
    head, *transitions = re.sub(r"\{.*\}|(?s:/\*.*?\*/|\{.*?\})", "", text).split("TRANSITION")
    places, marking = re.sub(r"PLACE|SAFE\s*\d*\s*:", "", head).split("MARKING")

    def entries(listed: str) -> list[tuple[str, int]]:
        return [(name, int(count or 1)) for name, count in re.findall(r"([^\s,;:]+)(?:\s*:\s*(\d+))?", listed)]

    sides = [side for transition in transitions for side in re.findall(r"(?:CONSUME|PRODUCE)([^;]*)", transition)]
    arcs = sum(len({name for name, weight in entries(side) if weight}) for side in sides)
    return [(len(entries(places)), len(transitions), arcs, sum(count for _, count in entries(marking)))]


def apt(text: str) -> list[Sizes]:
    text = re.sub(r"\[[^\]]*\]", " ", re.sub(r'"[^"]*"|//.*|(?s:/\*.*?\*/)', " ", text))
    sections: dict[str, str] = defaultdict(str)
    for name, content in re.findall(r"(?s)\.([a-z_]+)(.*?)(?=\.[a-z]|\Z)", text):
        sections[name] += f" {content}"
    if "LTS" in sections["type"]:
        return [(len(sections["states"].split()), len(sections["arcs"].split()) // 3)]

    def entries(listed: str) -> list[tuple[str, int]]:
        return [(name, int(count or 1)) for count, name in re.findall(r"(?:(\d+)\s*\*\s*)?(\w+)", listed)]

    flows = re.findall(r"(\w+)\s*:\s*\{([^}]*)\}\s*->\s*\{([^}]*)\}", sections["flows"])
    arcs = {
        (flow[0], side, name) for flow in flows for side in (1, 2) for name, weight in entries(flow[side]) if weight
    }
    tokens = sum(count for _, count in entries(sections["initial_marking"]))
    return [(len(sections["places"].split()), len(sections["transitions"].split()), len(arcs), tokens)]


def total(numbers: list[str]) -> int | None:
    return sum(map(int, numbers)) if all(number.strip().isdigit() for number in numbers) else None


def project(path: Path) -> list[Sizes]:
    def sizes(page: ElementTree.Element) -> Sizes:
        places = page.findall("nodes/place")
        tokens = total([place.get("marking") or "0" for place in places])
        return (len(places), len(page.findall("nodes/transition")), len(page.findall("edges/arc")), tokens)

    return [sizes(page) for page in ElementTree.parse(path).findall("gspn")]


def pnml(path: Path) -> list[Sizes]:
    root = ElementTree.parse(path).getroot()
    nets = [net for net in root.findall("{*}net") + root.findall("{*}module/{*}net") if net.get("active") != "false"]
    shared = {it.get("name"): it for it in root if "shared-" in it.tag}
    is_composed = bool(shared) or all(net.get("active") for net in nets)

    def sizes(components: list[ElementTree.Element]) -> Sizes:
        def key(net: ElementTree.Element, name: str | None) -> tuple[object, ...]:
            return (name,) if name in shared else (net, name)

        def nodes(tag: str) -> dict[object, ElementTree.Element]:
            found = [(net, it) for net in components for it in net.findall(f".//{{*}}{tag}[@id]")]
            return {key(net, it.get("id")): it for net, it in found}

        def tokens(place: ElementTree.Element) -> str:
            given = shared.get(place.get("id"), place).get("initialMarking")
            texts = [place.findtext(f"{{*}}initialMarking/{path}") for path in ("{*}text", "{*}value", "*/{*}value")]
            return next((text for text in [given, *texts] if text and text.strip()), "0").rpartition(",")[2]

        arcs = set()
        for net in components:
            for arc in net.findall(".//*[@source][@target]"):
                is_inhibitor = "inhibitor" in ElementTree.tostring(arc, encoding="unicode").lower()
                path = [key(net, arc.get(end)) for end in ("source", "transition", "target") if arc.get(end)]
                arcs |= {(*ends, is_inhibitor) for ends in pairwise(path)}
        places = nodes("place")
        return (len(places), len(nodes("transition")), len(arcs), total([tokens(it) for it in places.values()]))

    return [sizes(nets)] if is_composed else [sizes([net]) for net in nets]


def of_text(reader: Callable[[str], list[Sizes]]) -> Callable[[Path], list[Sizes]]:
    return lambda path: reader(path.read_text(encoding="utf-8-sig", errors="replace"))


READERS: dict[str, Callable[[Path], list[Sizes]]] = {
    ".pnml": pnml,
    ".xml": pnml,
    ".tapn": pnml,
    ".apt": of_text(apt),
    ".lola": of_text(lola),
    ".llnet": of_text(lola),
    ".net": of_text(tina),
    ".ndr": of_text(drawing),
    ".tpn": of_text(woflan),
    ".ll_net": of_text(pep),
    ".g": of_text(petrify),
    ".pnpro": project,
    ".pnt": of_text(ina),
    ".aut": of_text(aldebaran),
}


def readings(setup: Setup) -> None:
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    causes: Counter[str] = Counter()
    for path in sorted(setup.path("files").rglob("*")):
        extension = path.suffix.lower()
        if extension not in READERS or path.is_dir() or (extension == ".xml" and b"<pnml" not in path.read_bytes()):
            continue
        info = setup.unfire("info", path, "--format", "json")
        setup.expect(info.code in (0, 2) and "internal error" not in info.err, f"{path}: {info.err}")
        errors = re.findall(rf"^error: {re.escape(str(path))}[:\d]* ([^:;\n]*)", info.err, re.M)
        causes.update(re.sub(r"`[^`]*`|<\w+>", "…", error) for error in errors)
        records = [json.loads(line) for line in info.out.splitlines()]
        if any(record.get("coloured_places") is not None for record in records):
            # The patterns cannot unfold. The section `twins` checks that.
            tallies[extension].update(files=1, refused=len(errors), unfolded=len(records))
            continue
        tallies[extension].update(files=1, refused=len(errors), read=len(records))
        if records:
            second = READERS[extension](path)
            agreeing = sum(any(agrees(record, sizes) for sizes in second) for record in records)
            setup.expect(agreeing == len(records), f"{path}: a second reading gives {second}")
            tallies[extension]["same"] += agreeing
    header("Extension", "Files", "Nets and systems read", "With the same sizes", "Unfolded", "Refused")
    for extension, tally in tallies.items():
        row(extension, tally["files"], tally["read"], tally["same"], tally["unfolded"], tally["refused"])
    print()
    header("Refused because", "Nets")
    for cause, count in causes.most_common():
        row(cause, count)


def agrees(record: dict[str, str], sizes: Sizes) -> bool:
    keys = ["places", "transitions", "arcs", "tokens"] if record["kind"] == "net" else ["states", "edges"]
    found = [int(record[key]) for key in keys]
    if record["kind"] == "net" and record["complements"]:
        # The second reading knows no capacities.
        return (found[0] - int(record["complements"]), found[1]) == sizes[:2]
    return all(size in (None, ours) for size, ours in zip(sizes, found, strict=True))
