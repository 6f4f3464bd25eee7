"""The S3 store, against a real server on loopback."""

import logging
import os
import pickle
import threading
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace
from uuid import uuid4

import duckdb
import pyarrow as pa
import pytest
from deltalake import DeltaTable, write_deltalake
from distributed import LocalCluster
from moto.core import DEFAULT_ACCOUNT_ID
from moto.s3.models import s3_backends
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server

from fleet import DAY, START, THOROUGH, WELD, assert_same, clock, expected_cycles, noise
from fleet import write as write_signal
from rainlake import Lake
from rainlake.errors import DataError, UsageError
from rainlake.storage.s3 import client, lease, reading, writing
from rainlake.storage.s3.filesystem import ReadOnlyS3
from rainlake.storage.store import open_store, write

KEY, SECRET = "dummy-key-id", "dummy-secret-key"
ODD = "Süd 1/[a]*+%20'"


class Front:
    """Stands before moto, to count requests and to spoil those for which `fault` has a status."""

    def __init__(self):
        self.moto = DomainDispatcherApplication(create_backend_app)
        self.requests, self.fault = 0, lambda request: None

    def __call__(self, request, respond):
        self.requests += 1
        if not (status := self.fault(request)):
            return self.moto(request, respond)
        respond(f"{status} Spoilt", [])
        return [f"<Error><Code>Spoilt</Code><Message>{KEY}</Message></Error>".encode()]


@pytest.fixture(scope="module")
def front():
    front = Front()
    server = make_server("127.0.0.1", 0, front, threaded=True)
    thread = threading.Thread(target=server.serve_forever, args=(0.02,))
    thread.start()
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("AWS_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.server_port}",
            "AWS_ACCESS_KEY_ID": KEY,
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "BOTO_CONFIG": os.devnull,
            "NO_PROXY": "*",
        }.items():
            patch.setenv(name, value)
        patch.setattr(client, "FIRST_PAUSE", 0.001)
        patch.setattr(logging.getLogger("werkzeug"), "disabled", True)
        client.client.cache_clear()
        yield front
    client.client.cache_clear()
    server.shutdown()
    thread.join()


@pytest.fixture
def bucket(front):
    front.fault = lambda request: None
    name, backend = uuid4().hex, s3_backends[DEFAULT_ACCOUNT_ID]["aws"]
    return SimpleNamespace(
        url=f"s3://{name}",
        objects=backend.create_bucket(name, "us-east-1").keys,
        put=lambda key, data=b"": backend.put_object(name, key, data),
    )


@pytest.fixture
def store(bucket):
    return open_store(f"{bucket.url}/lake")


def assert_same_answers(found, wanted):
    for view in ("cycles", "damage_daily"):
        rows = wanted.sql(f"from {view}")
        assert len(rows)
        assert_same(found.sql(f"from {view}"), rows)


def test_a_lake_equals_a_local_one_and_holds_no_secret(bucket, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "rainlake")
    (config := tmp_path / "weld.toml").write_text(WELD)
    remote, local = (Lake(at, config=config) for at in (f"{bucket.url}/l[a]*", tmp_path / "lake"))
    assert Lake(f"{bucket.url}/l[a]*").sql("from cycles").is_empty()
    for day in (1, 0):
        file = write_signal(
            tmp_path / f"{day}.parquet", clock(24, start=START + day * DAY), x=noise(24, day)
        )
        for lake in (remote, local):
            assert lake.ingest(file, asset=ODD).samples == 24
            assert not lake.run().problems
    assert_same_answers(remote, local)
    assert remote.sql("select distinct asset from cycles").rows() == [(ODD,)]
    assert not [key for key in bucket.objects if "/work/" in key or "/incoming/" in key]
    everything = b"".join(each.value for each in bucket.objects.values()) + caplog.text.encode()
    assert KEY.encode() not in everything and SECRET.encode() not in everything


def test_signals_in_a_bucket_are_counted_into_a_local_lake(bucket, fleet, tmp_path):
    for file in fleet.put_days(clock(48), x=noise(48)):
        bucket.put(file.relative_to(fleet.path).as_posix(), file.read_bytes())
    fleet.run(WELD)
    lake = Lake(tmp_path / "other", config=next(tmp_path.glob("*.toml")))
    assert not lake.run(signals=f"{bucket.url}/signals/").problems
    assert_same_answers(lake, fleet.lake)


@pytest.mark.slow
def test_a_new_partition_costs_at_most_12_requests(front, bucket, fleet):
    costs = []
    for days in (2, 5):
        for file in fleet.put_days(clock(24 * days), x=noise(24 * days)):
            bucket.put(f"{days}/{file.relative_to(fleet.path).as_posix()}", file.read_bytes())
        before = front.requests
        assert Lake(f"{bucket.url}/{days}").run().partitions == days
        costs.append(front.requests - before)
    assert (costs[1] - costs[0]) / 3 <= 12


@pytest.mark.slow
def test_appends_and_compaction_with_dask_workers(bucket, fleet, tmp_path):
    (config := tmp_path / "weld.toml").write_text(WELD)
    remote, times, x = Lake(f"{bucket.url}/lake", config=config), clock(40), noise(40)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=THOROUGH, protocol="tcp", **options) as cluster:
        for rows in (slice(30), slice(30, 40)):
            file = write_signal(tmp_path / f"{rows.stop}.parquet", times[rows], x=x[rows])
            for lake in (remote, fleet.lake):
                lake.ingest(file, asset=ODD)
            assert not remote.run(scheduler=cluster.scheduler_address).problems
    fleet.run(WELD)
    assert remote.compact().signal_files == 3
    assert str(remote.run()).startswith("Nothing new")
    assert_same_answers(remote, fleet.lake)


def test_long_listings_are_whole_and_hold_only_files(bucket, store):
    names = {f"a/{number}" for number in range(1005)}
    for name in (*names, "a/", "a/b/", "a/b_$folder$", "a/.x", "a/_temporary/x", "ab/x"):
        bucket.put(f"lake/{name}")
    found = store.list("a")
    assert found.keys() == names
    assert found["a/7"] == store.stamp("a/7")
    store.clear("a")
    assert list(bucket.objects) == ["lake/ab/x"]


@pytest.mark.parametrize(
    ("status", "kind"), [(503, OSError), (403, PermissionError), (200, OSError)]
)
def test_a_failed_listing_is_not_an_empty_one(front, store, status, kind):
    front.fault = lambda request: status
    with pytest.raises(kind) as caught:
        store.list()
    assert KEY not in str(caught.value)
    with duckdb.connect() as connection:
        store.attach(connection)
        with pytest.raises((duckdb.Error, OSError)) as caught:
            connection.sql(f"from read_json('{store.url}/*.json')")
    assert "No files found" not in str(caught.value) and KEY not in str(caught.value)


def test_a_passing_fault_is_ridden_out(front, store):
    faults = [503, 503]
    front.fault = lambda request: faults and faults.pop()
    write(store, "a", b"whole")
    assert not faults and store.read("a") == b"whole"


def test_reads_share_requests_and_never_mix_versions(front, store):
    data = os.urandom(3 * reading.WINDOW)
    write(store, "a", data)
    with store.open("a") as file:
        before = front.requests
        assert b"".join(file.read(10) for _ in range(100)) == data[:1000]
        assert front.requests == before + 1
        assert file.read_at(2 * reading.WINDOW, len(data) - 9) == data[-9:]
        write(store, "a", data[::-1])
        with pytest.raises(OSError, match="replaced"):
            file.read_at(10, 0)


def test_large_files_go_in_parts_and_appear_whole_or_not_at_all(front, store, monkeypatch):
    monkeypatch.setattr(writing, "UPLOAD_PART", 5 * 2**20)
    monkeypatch.setattr(writing, "COPY_PART", 5 * 2**20)
    data = os.urandom(5 * 2**20 + 9)
    write(store, "a%2F +", data)
    assert store.move("a%2F +", "b") == store.stamp("b")
    assert store.read("b") == data and store.stamp("b").endswith("-2")
    front.fault = lambda request: "partNumber=2" in request["QUERY_STRING"] and 403
    with pytest.raises(PermissionError):
        write(store, "c", data)
    with pytest.raises(ZeroDivisionError), store.create("d") as draft:
        draft.write(b"half")
        raise ZeroDivisionError
    assert sorted(store.list()) == ["a%2F +", "b"]


@pytest.mark.parametrize("name", ["*.json", "a.json"])
def test_queries_see_the_present_files(store, name):
    query = f"from read_json('{store.url}/{name}')"
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        store.attach(connection)
        with pytest.raises(duckdb.IOException, match="No files found"):
            connection.sql(query)
        for number in (1, 2, 30):
            write(store, "a.json", b'{"n": %d}' % number)
            assert connection.sql(query).fetchall() == [(number,)]


def test_a_scan_that_reopens_a_replaced_file_fails(store):
    files, url = ReadOnlyS3(), f"{store.url}/a"
    write(store, "a", b"old")
    assert files.open(url).read() == b"old"
    write(store, "a", b"new")
    with pytest.raises(OSError, match="replaced"):
        files.open(url).read()


def test_missing_credentials_are_explained(store, monkeypatch):
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.setattr(client, "client", client.client.__wrapped__)
    with pytest.raises(UsageError, match="no AWS credentials"):
        store.list()


class LeaseClock:
    """Time passes only in `sleep`, for the leases and for the server. The holder renews in it."""

    def __init__(self, objects):
        self._objects, self._now, self._renewers = objects, 0.0, []

    def monotonic(self):
        return self._now

    def thread(self, target, **_):
        return SimpleNamespace(
            start=lambda: self._renewers.append(target),
            join=lambda _: self._renewers.remove(target),
        )

    def sleep(self, seconds):
        end = self._now + seconds

        def wait(seconds):
            self._move_to(min(self._now + seconds, end))
            return self._now == end

        for renew in self._renewers:
            renew(SimpleNamespace(wait=wait))
        self._move_to(end)

    def _move_to(self, now):
        for each in self._objects.values():
            each.last_modified -= timedelta(seconds=now - self._now)
        self._now = now


@pytest.fixture
def lease_clock(bucket, monkeypatch):
    fake = LeaseClock(bucket.objects)
    threads = SimpleNamespace(Thread=fake.thread, Event=threading.Event)
    monkeypatch.setattr(lease, "time", fake)
    monkeypatch.setattr(lease, "threading", threads)
    monkeypatch.setattr(lease, "_POLL_SECONDS", lease.SECONDS / 3)
    return fake


def test_a_lease_is_renewed_in_the_background(front, store, monkeypatch):
    renewed = threading.Event()
    monkeypatch.setattr(lease, "SECONDS", 0.09)
    monkeypatch.setattr(lease, "_now", lambda: 0.0)
    with store.lock("run", 0):
        front.fault = lambda request: "HTTP_IF_MATCH" in request and renewed.set()
        assert renewed.wait(60)


def test_a_renewed_lease_keeps_a_second_writer_out(store, lease_clock):
    other = open_store(store.url)
    with store.lock("run", 0):
        with pytest.raises(DataError, match="Another run"), other.lock("run", 2 * lease.SECONDS):
            pass
        write(store, "a", b"still mine")
        assert pickle.dumps(store) == pickle.dumps(open_store(store.url))
    with other.lock("run", 0):
        assert pickle.loads(pickle.dumps(store)).read("a") == b"still mine"


def test_a_lapsed_lease_is_taken_over_and_its_holder_fenced(front, store, lease_clock):
    write(store, "a/b", b"kept")
    old = store.lock("run", 0)
    old.__enter__()
    front.fault = lambda request: request["REQUEST_METHOD"] == "PUT" and 503
    with pytest.raises(DataError, match="could not be renewed"), store.create("late"):
        lease_clock.sleep(0.7 * lease.SECONDS)
    front.fault = lambda request: None
    with open_store(store.url).lock("run", lease.SECONDS):
        for change in (
            lambda: write(store, "c", b""),
            lambda: store.move("a/b", "c"),
            lambda: store.delete("a/b"),
            lambda: store.clear("a"),
        ):
            with pytest.raises(DataError, match="could not be renewed"):
                change()
        old.__exit__(None, None, None)
        with pytest.raises(DataError, match="Another run"), store.lock("run", 0):
            pass
    assert list(store.list()) == ["a/b"]


def test_a_lease_is_taken_though_the_answer_is_lost(front, store):
    def lose_one_answer(request):
        if request["REQUEST_METHOD"] != "PUT":
            return None
        front.fault = lambda request: None
        list(front.moto(request, lambda *_: None))
        return 503

    front.fault = lose_one_answer
    with store.lock("run", 0):
        write(store, "a", b"mine")
    assert store.read("a") == b"mine"


def test_a_server_that_ignores_conditions_is_refused(front, store):
    front.fault = lambda request: request.pop("HTTP_IF_MATCH", None) and None
    with pytest.raises(UsageError, match="ignores conditional"), store.lock("run", 0):
        pass


@pytest.mark.parametrize(
    ("url", "message"),
    [
        (f"s3://{KEY}:a/{SECRET}@bucket/lake", "no credentials"),
        (f"s3://bucket/lake?X-Amz-Signature={SECRET}", "no credentials"),
        (f"gs://{KEY}:{SECRET}@bucket", "gs:// URLs are not supported"),
        ("s3://", "s3://BUCKET/FOLDER"),
        (Path("s3://bucket/lake"), "as a string"),
        ("s3://absent/lake", "no bucket 'absent'"),
    ],
)
def test_wrong_urls_are_explained(bucket, url, message):
    with pytest.raises(UsageError, match=message) as caught:
        Lake(url).run()
    assert KEY not in str(caught.value) and SECRET not in str(caught.value)


def test_a_server_that_matches_only_bare_etags(front, store):
    front.fault = lambda request: '"' in request.get("HTTP_IF_MATCH", "") and 412
    for data in (b"first", b"second"):
        with store.lock("run", 0):
            write(store, "a", data)
    with store.open("a") as file:
        assert file.read() == b"second"


def test_a_server_that_refuses_every_condition_is_not_left_locked(front, bucket, store):
    front.fault = lambda request: "HTTP_IF_MATCH" in request and 412
    with pytest.raises(UsageError, match="refuses valid conditional"), store.lock("run", 0):
        pass
    assert not bucket.objects


def test_a_server_that_needs_an_md5_for_bulk_deletes(front, store):
    front.fault = lambda r: "delete" in r["QUERY_STRING"] and "HTTP_CONTENT_MD5" not in r and 400
    write(store, "a/b", b"")
    store.clear("a")
    assert not store.list()


def test_a_delta_table_is_read_through_its_log(bucket, fleet, tmp_path):
    times, x, table = clock(20), noise(20), tmp_path / "table"
    stamps = pa.array(times // 1000, pa.timestamp("us", "UTC"))
    rows = pa.table({"time": stamps, "x": x, "asset": [ODD] * 20})
    write_deltalake(table, rows, partition_by="asset")
    DeltaTable(table).create_checkpoint()
    DeltaTable(table).delete("x > 5")
    for file in filter(Path.is_file, table.rglob("*")):
        bucket.put(file.relative_to(tmp_path).as_posix(), file.read_bytes())
    partition = next(table.glob("asset=*")).name
    assert not fleet.run(signals=f"{bucket.url}/table").problems
    assert fleet.cycles(asset=ODD) == expected_cycles(times[x <= 5], x[x <= 5])
    summary = fleet.run(signals=f"{bucket.url}/table/{partition}")
    assert (summary.partitions, summary.problems) == (0, [])
    bucket.put("other/.hoodie/hoodie.properties")
    with pytest.raises(UsageError, match="other holds an Apache Hudi table"):
        fleet.run(signals=bucket.url)
