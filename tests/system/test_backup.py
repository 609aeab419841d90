"""A backup of a running site goes from SQLite to PostgreSQL, and from there back to SQLite."""

import sqlite3

from tests.cases import two_producers
from tests.support.site import SCND
from tests.support.staged import StagedSite


def scnd(site, *words, status=0):
    done = site.run(*SCND, *words)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr


def rows_of(path):
    with sqlite3.connect(path) as database:
        return {
            table: sorted(database.execute(f"SELECT * FROM {table}"), key=lambda row: row[0])
            for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            if table.startswith(("accounts_", "networks_", "runs_", "decisions_"))
            and table not in ("runs_worker", "runs_task")
        }


def test_a_site_moves_from_sqlite_to_postgresql_and_back(tmp_path, postgres):
    old = StagedSite(tmp_path / "old")
    new = StagedSite(tmp_path / "new", DATABASE_URL=postgres.new_database())
    backup = tmp_path / "first.sqlite3"
    try:
        old.start()
        network = old.upload(two_producers() | {"name": "یخچال"})
        run = old.solve(network, gap=0)["id"]
        plan = old.plans(run)[1]["id"]
        assert old.api("manager").post(f"plans/{plan}/choose/", json={"note": "Agile"}).ok
        mapping = {"feeds": [{"table": "demand", "map": {"quantity": "Qty"}}]}
        assert (
            old.api()
            .post(f"networks/{network}/mappings/", json={"name": "Sales", "mapping": mapping})
            .ok
        )
        old.run(*SCND, "adduser", "planner", "--team", "North").check_returncode()
        assert old.api().put(f"networks/{network}/team/", json={"team": "North"}).ok
        addresses = [f"networks/{network}/{part}" for part in ("", "mappings/", "team/")]
        history = f"networks/{network}/history/"
        created = old.api().get(history).json()["results"][-1]["id"]
        deleted = old.upload(two_producers())
        assert old.api().delete(f"networks/{deleted}/").ok
        addresses += [history, f"{history}{created}/tables/lanes/", "networks/deleted/"]
        addresses += [f"runs/{run}/", f"runs/{run}/result/", "decisions/"]
        before = [old.api().get(address).json() for address in addresses]
        held = old.staged("held")
        earlier = held.half_way()
        scnd(old, "backup", backup)
        old.stop()

        scnd(new, "restore", backup)
        new.tokens, new.port, new.url, held.site = old.tokens, old.port, old.url, new
        new.start()
        assert [new.api().get(address).json() for address in addresses] == before
        held.assert_whole(earlier)
        assert new.api().post(f"networks/deleted/{deleted}/restore/").ok
        assert new.api().get(f"networks/{deleted}/").json() == two_producers()
        assert new.upload(two_producers()) == held.network + 1
        assert "Stop the site" in scnd(new, "restore", backup, "--replace", status=2)
        scnd(new, "backup", tmp_path / "second.sqlite3")
    finally:
        old.stop()
        new.stop()

    old.python("from scnd_web.runs.models import Worker; Worker.objects.all().delete()")
    assert "--replace" in scnd(old, "restore", tmp_path / "second.sqlite3", status=2)
    scnd(old, "restore", tmp_path / "second.sqlite3", "--replace")
    backup.write_bytes(backup.read_bytes()[:20_000])
    assert "damaged" in scnd(old, "restore", backup, "--replace", status=2)
    restored = rows_of(tmp_path / "old/data/scnd.sqlite3")
    assert restored == rows_of(tmp_path / "second.sqlite3")
    assert len(restored["runs_plantables"]) == 2 + 11
