"""What the titles of columns say about them."""

import re
from itertools import combinations

from engine.experiment.parameters import letters

_FROM = r"source|src|from|start(?=node|vertex|id)|origin|sender|ego|tail|u|i|caller|follower|citing"
_TO = r"target|tgt|trg|dst|dest|destination|to|end(?=node|vertex|id)|receiver|recipient|alter|head|v|j"
_TO += r"|callee|followee|cited"
_AFFIX = r":?(?:node|vertex|user)?(?:{})(?:node|vertex|user)?(?:id|name)?"
_SOURCE, _TARGET = (re.compile(_AFFIX.format(words)) for words in (_FROM, _TO))
_PERSON = r"node|vertex|id|name|user|person|actor|agent|friend|contact|neighbou?r|character|author|participant|student"
_ONE_OF_TWO = re.compile(rf"({_PERSON}|individual|animal|tag|p)(?:id)?[0-2abij](?:id)?")
_GENERIC = re.compile(rf"(?:{_PERSON}|col|column|var|v|n)(?:id)?[0-3abij]?|first|second|start|end")
_MEMBER = re.compile(rf"(?:{_PERSON}|people|customer|member|viewer|reader|director)(?:id|name)?")
_THING = re.compile(r"(?:film|movie|item|product|book|song|artist|paper|company)(?:id|name)?")
MEETING = re.compile(r"(?:meeting|event|session|scene|group|team|club|course|committee|hyperedge)(?:id|name)?")
_RANK = re.compile(r"\d+(?:st|nd|rd|th)?(?=\D*$)|first|second|third|fourth|fifth|best")
ID = re.compile(r".*(?:id|no|nr|num|number|code|key|name)\.?|node|ego|respondent|person|who|student|pupil")
ROW_NUMBER = re.compile(r"|#|id|index|no\.?|nr\.?|row|edge(?:id)?|unnamed:0")
WEIGHT = re.compile(r"(?:edge|link|tie)?(?:weights?|strength)|w|gewicht|poids|peso")
AMOUNT = re.compile(r"value|counts?|freq(?:uency)?|n|amount")
TIME = re.compile(
    r"t|ts|.*time(?:stamp|step)?s?|.*date|.*onset|terminus|begin|day|week|month|year|step|frame|wave|period|round|"
    r"zeit|datum|jahr"
)
NOT_A_NODE = re.compile(rf"{WEIGHT.pattern}|{TIME.pattern}|value|counts?|layer|rating|duration")


def words(fields: list[str]) -> list[str]:
    """Titles in the form in which they are compared: without case, spacing or a leading comment sign."""
    return [letters(field).lstrip("#%") for field in fields]


def find_column(asked: str, titles: list[str]) -> int | None:
    """By its title, or else by its number counted from 1."""
    for spellings in (titles, [str(column + 1) for column in range(len(titles))]):
        if (word := words([asked])[0]) and word in spellings:
            return spellings.index(word)
    return None


def as_option(title: str, number: int) -> str:
    """The value to suggest for a parameter: the title if it needs no quoting in a shell, and otherwise the number."""
    word = title.replace(" ", "_")
    return word if re.fullmatch(r"[\w.-]+", word) and not word.isdecimal() else str(number)


def places(kind: re.Pattern[str], titles: list[str]) -> list[int]:
    return [place for place, title in enumerate(titles) if kind.fullmatch(title)]


def are_known(fields: list[str], next_row: list[str]) -> bool:
    """Whether a row has two of the usual titles. user1 and user2 are names if the next row has user3 and user4."""
    kinds = (_SOURCE, _TARGET, _GENERIC, _MEMBER, _THING, MEETING, NOT_A_NODE)
    known = [word for word in words(fields) if word != "na" and any(kind.fullmatch(word) for kind in kinds)]
    return len(known) > 1 and (stems(fields[:1]) != stems(next_row[:1]) or not fields[0])


def source_and_target(titles: list[str]) -> tuple[int, int] | None:
    if not (sources := places(_SOURCE, titles)) or not (targets := places(_TARGET, titles)):
        return None
    # statnet's links run from tail to head, but the triples of a knowledge graph the other way.
    return (0, 2) if titles[:3] == ["head", "relation", "tail"] else (sources[0], targets[0])


def twins(titles: list[str]) -> tuple[int, int] | None:
    """Such as id1 and id2, or user_a and user_b."""
    kinds = [(place, found[1]) for place, title in enumerate(titles) if (found := _ONE_OF_TWO.fullmatch(title))]
    return next(((one[0], other[0]) for one, other in combinations(kinds, 2) if one[1] == other[1]), None)


def two_kinds(titles: list[str]) -> tuple[int, int] | None:
    """People and what they chose or attended, such as user and film, with only times and row numbers before them."""
    members = [place for place in places(_MEMBER, titles) if titles[place] != "id"]
    if not members or not (things := places(_THING, titles) or places(MEETING, titles)):
        return None
    first, second = sorted((members[0], things[0]))
    before = (title for place, title in enumerate(titles[:second]) if place != first)
    return (first, second) if all(NOT_A_NODE.fullmatch(t) or ROW_NUMBER.fullmatch(t) for t in before) else None


def stems(fields: list[str]) -> list[str]:
    """Without a last number, or a word such as first."""
    return [_RANK.sub("", word).strip(".#:") for word in words(fields)]


def series(fields: list[str]) -> dict[str, list[int]]:
    """Columns whose titles differ only in a number, by what the titles have in common."""
    found: dict[str, list[int]] = {}
    for column, word in enumerate(words(fields)):
        if _RANK.search(word):
            found.setdefault(stems([word])[0], []).append(column)
    return {stem: columns for stem, columns in found.items() if len(columns) > 1}
