import csv
import io
import re
import time

import openpyxl
import pytest
from django.contrib.auth.models import Group
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from govprint.accounting.models import Quota
from govprint.directory.importing import import_people
from govprint.directory.tables import Unreadable
from govprint.people.models import Person
from tests.support.service import fresh, hold, with_role

ROWS = [
    ["upn", "name", "groups", "active", "quota", "period"],
    ["clerk@alpha.example", "Café Clerk, Senior", "Design;Post room", "yes", 1500, "week"],
    ["temp@alpha.example", "Temp’s Desk", "", "no", "", ""],
    ["", "", "Design", "", 200, ""],
]
EXPECTED = (
    [
        ("clerk@alpha.example", "Café Clerk, Senior", True, ["Design", "Post room"]),
        ("temp@alpha.example", "Temp’s Desk", False, []),
    ],
    [("Design", "month", 200), ("clerk@alpha.example", "week", 1500)],
)


def as_csv(rows=ROWS, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def as_workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("People")
    for row in rows:
        sheet.append([None, *row])
    book.save(file)
    return file.getvalue()


def directory():
    people = [
        (each.upn, each.name, each.is_active, sorted(group.name for group in each.groups.all()))
        for each in Person.objects.order_by("upn")
    ]
    return people, sorted(
        (each.audience, each.period, each.impressions) for each in Quota.objects.all()
    )


TITLED = [["Staff list, April"], [], *ROWS[:2], [""] * 6, *ROWS[2:], []]
SAVED_AS = {
    "clean": as_csv().encode(),
    "byte-order mark": as_csv().encode("utf-8-sig"),
    "Excel's Unicode text": as_csv(delimiter="\t").encode("utf-16"),
    "UTF-16 with no mark": as_csv().encode("utf-16-be"),
    "Windows-1252 and semicolons": as_csv(delimiter=";").encode("cp1252"),
    "sep line": ("sep=;\n" + as_csv(delimiter=";")).encode(),
    "title and blank rows": as_csv(TITLED).encode(),
    "old Mac lines": as_csv(lineterminator="\r").encode(),
    "spaces": as_csv([[f" {cell}\xa0" for cell in row] for row in ROWS]).encode(),
    "case": as_csv()
    .replace("upn,name", "UPN,NAME")
    .replace("clerk@", "Clerk@")
    .replace("yes", "TRUE")
    .encode(),
    "decomposed": as_csv().replace("é", "e\u0301").encode(),
    "thousands": as_csv().replace("1500", '"1,500"').encode(),
    "repeated row": as_csv([*ROWS, ROWS[1]]).encode(),
    "Active Directory": (
        "#TYPE Selected.ADUser\n"
        + as_csv(quoting=csv.QUOTE_ALL)
        .replace(
            '"upn","name","groups","active"',
            '"UserPrincipalName","DisplayName","MemberOf","Enabled"',
        )
        .replace("Design;Post room", "CN=Design,OU=Teams,DC=alpha;CN=Post room,OU=Teams,DC=alpha")
    ).encode(),
    "workbook": as_workbook(TITLED),
}


@pytest.mark.parametrize("data", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.slow
def test_a_file_as_people_save_it_gives_the_same_result(db, data):
    assert import_people(data, apply=True).problems == []
    assert directory() == EXPECTED
    assert import_people(data, apply=True).changes == []


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b@alpha.example,B,,yes,1.500,", "“1.500” is not clearly a whole number"),
        ("b@alpha.example,B,,yes,1.55E+01,", "“1.55E+01” is not clearly"),
        ("b@alpha.example,B,,yes,200¹,", "“200¹” is not clearly"),
        ("b@alpha.example,B,,yes,-5,", "“-5” is not clearly"),
        ("b@alpha.example,B,,maybe,,", "“maybe” should be yes or no"),
        ("b at alpha,B,,,,", "is not a UPN"),
        ("CLERK@alpha.example,Another,,,,", "disagrees with row 2"),
        ("b@alpha.example,Desk,Front,Design,yes,5,day", "more cells than the header"),
        ('b@alpha.example,"B,,,,\nc@alpha.example,C,,,,', "stray quote"),
        (",Nobody,,,,", "has no UPN"),
        ("b@alpha.example,B,administrator,,,", "is a role"),
    ],
)
def test_an_ambiguous_row_is_named_and_nothing_is_imported(db, row, cause):
    (problem,) = import_people((as_csv() + row).encode(), apply=True).problems

    assert problem.startswith("Row 5: ")
    assert cause in problem
    assert directory() == ([], [])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "No header row"),
        (b"email,mail\n", "“email” and “mail”"),
        ("upn,name\na@b,é\n".encode() + b"c@d,\xe9\n", "Row 3 is not in the file's encoding"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(db, data, cause):
    with pytest.raises(Unreadable, match=cause):
        import_people(data)


@pytest.mark.parametrize("quota", ["1.5000E+04", "1.5e4", "\uff11\uff15000", "15 000"])
def test_a_number_may_be_spelt_as_a_spreadsheet_does(db, quota):
    import_people(f"upn,quota\nclerk@alpha.example,{quota}\n".encode(), apply=True)
    assert Quota.objects.get().impressions == 15_000


def test_a_file_decides_only_the_columns_that_it_has_and_never_roles(owner):
    job, helper = hold(owner), with_role("Help desk")
    helper.groups.add(Group.objects.create(name="Old team"))
    Quota.objects.create(person=helper, impressions=5, color_impressions=1)
    rows = [
        ["email", "groups", "enabled", "quota"],
        [helper.upn, "new team", "", 9],
        [owner.upn, "", "false", ""],
    ]
    import_people(as_csv(rows).encode(), apply=True)

    assert {group.name for group in helper.groups.all()} == {"Help desk", "new team"}
    assert Quota.objects.values_list("impressions", "color_impressions").get() == (9, 1)
    assert (fresh(owner).is_active, fresh(job).stage) == (False, "canceled")


def test_admin_previews_and_then_imports(admin_pages):
    path = "/admin/people/person/import/"
    preview = admin_pages.post(
        path, {"file": SimpleUploadedFile("staff.csv", SAVED_AS["clean"])}
    ).text
    assert ("People added: 2" in preview, Person.objects.count()) == (True, 1)

    admin_pages.post(path, {"previewed": re.search(r'previewed" value="(\w+)', preview)[1]})
    assert directory()[1] == EXPECTED[1]


def test_the_command_previews_imports_and_refuses(db, tmp_path, capsys):
    file = tmp_path / "staff.xlsx"
    file.write_bytes(SAVED_AS["workbook"])
    call_command("import_people", file, "--preview")
    assert ("People added: 2" in capsys.readouterr().out, directory()) == (True, ([], []))
    call_command("import_people", file)
    assert directory() == EXPECTED
    file.write_text("upn\nnobody\n")
    with pytest.raises(CommandError, match="Row 2"):
        call_command("import_people", file)


@pytest.mark.slow
def test_fifty_thousand_rows_take_seconds(db):
    rows = [
        [f"p{n}@alpha.example", f"Desk {n}", f"Team {n % 50}", "yes", 100, ""]
        for n in range(50_000)
    ]
    started = time.process_time()
    import_people(as_csv([ROWS[0], *rows]).encode(), apply=True)
    print(f"{time.process_time() - started:.1f} seconds")

    assert time.process_time() - started < 45
    assert Quota.objects.filter(person__groups__name="Team 7").count() == 1000
