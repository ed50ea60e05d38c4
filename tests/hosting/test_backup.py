import requests

from tests.hosting.remote import Remote, in_shell
from tests.needs import ROOT, jadwal
from tests.servers import started

LINK = (
    "print(LecturerLink.objects.filter(lecturer__term=1).order_by('pk').first().get_absolute_url())"
)
ACCEPTING = """
for it in Offering.objects.all()[:2]:
    LinkMember.objects.create(term=it.term, link="fine", relation="may_overlap", offering=it)
"""


def exported(environment, folder):
    name = in_shell(environment, "print(Term.objects.get(pk=1).name)")
    assert jadwal("export_term", name, "--out", folder, **environment).returncode == 0
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_running_sqlite_installation_moves_to_postgresql(installation, database_url, tmp_path):
    backup = tmp_path / "jadwal.backup"
    with started(installation, "--demo") as server:
        remote = Remote(server, installation)
        remote.set_dates()
        remote.ask(f"timetables/{remote.finished(remote.solve())['timetable']}/publish/", {})
        link = in_shell(installation, LINK)
        feed = requests.get(f"{server.url}{link}timetable.ics", timeout=60).text
        assert jadwal("backup", backup, **installation).returncode == 0

    moved = installation | {"DATABASE_URL": database_url, "SECRET_KEY": "another machine's"}
    damaged = tmp_path / "damaged.backup"
    content = backup.read_bytes()
    for bad in (content[:-100], content[:5000] + bytes(200) + content[5200:]):
        damaged.write_bytes(bad)
        assert jadwal("restore", damaged, **moved).returncode == 2
    assert jadwal("restore", backup, **moved).returncode == 0
    assert "--overwrite" in jadwal("restore", backup, **moved).stderr
    assert jadwal("restore", backup, "--overwrite", **moved).returncode == 0

    assert exported(moved, tmp_path / "after") == exported(installation, tmp_path / "before")
    with started(moved) as server:
        remote.url = server.url
        assert requests.get(server.url + link, timeout=60).ok
        assert "BEGIN:VEVENT" in feed
        assert requests.get(f"{server.url}{link}timetable.ics", timeout=60).text == feed
        remote.finished(remote.solve())


def test_a_backup_of_the_first_release_replaces_rows_that_it_could_not_have_held(
    installation, tmp_path
):
    backup = tmp_path / "first.backup"
    assert jadwal("migrate", **installation).returncode == 0
    assert jadwal("migrate", "faculty", "0001", **installation).returncode == 0
    assert jadwal("backup", backup, **installation).returncode == 0
    assert (
        jadwal("import_term", ROOT / "timetabling/imports/examples/ukmc", **installation).returncode
        == 0
    )
    in_shell(installation, ACCEPTING)
    assert jadwal("restore", backup, "--overwrite", **installation).returncode == 0
    assert in_shell(installation, "print(Term.objects.count())") == "0"


def test_a_backup_that_runs_out_of_room_leaves_nothing_and_keeps_the_last(installation, tmp_path):
    assert jadwal("migrate", **installation).returncode == 0
    (folder := tmp_path / "backups").mkdir()
    (backup := folder / "jadwal.backup").write_bytes(b"the last one")
    limited = "import resource; from django.core.management import call_command as run; Term.objects.count(); "
    limited += (
        f"resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); run('backup', {str(backup)!r})"
    )
    done = jadwal("shell", "--command", limited, **installation)
    assert f"{backup}: File too large" in done.stderr
    assert {it.name: it.read_bytes() for it in folder.iterdir()} == {backup.name: b"the last one"}
