import contextlib
import errno
import json
import os
import resource
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
from support import SMALL_SPEC, TINY_SPEC, changed, free_port, refusal, wait_until

import genrbi
from genrbi.building import builder, cluster, draft, workers
from genrbi.grid import layout, store
from genrbi.grid.spec import load_spec

BLOCKS = layout.block_count(load_spec(SMALL_SPEC))


class Stop(Exception):
    pass


def planning_steps(output, spec=SMALL_SPEC, stop_at=None, **options):
    """Build, and return the hash and the counts of finished blocks that were reported."""
    steps = []

    def progress(stage, done, _):
        if stage.startswith("Planning"):
            steps.append(done)
            if done == stop_at:
                raise Stop

    with contextlib.suppress(Stop):
        return genrbi.build(spec, output=output, progress=progress, **options), steps
    return None, steps


@pytest.fixture
def output(tmp_path):
    """A path that already holds another database, which must stay whole until it is replaced."""
    genrbi.build(TINY_SPEC, output=tmp_path / "d.h5")
    return tmp_path / "d.h5"


def holds_the_old_database(path):
    return genrbi.open_database(path).info()["name"] == "unnamed"


@pytest.mark.parametrize("count", [1, 5])
def test_any_number_of_workers_gives_the_same_hash(database, output, count):
    assert genrbi.build(SMALL_SPEC, output=output, workers=count) == database.content_hash


KILLED_BUILD = """
import json, os, signal, sys
import genrbi
from genrbi.grid import store

spec, output, moment = json.loads(sys.argv[1]), sys.argv[2], sys.argv[3]
die = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
if moment == "creating":
    store.data_offsets = die
if moment == "sealing":
    store.seal = die
if moment == "renaming":
    os.replace = lambda a, b, real=os.replace: die() if str(b) == output else real(a, b)
genrbi.build(spec, output=output, progress=lambda stage, done, _: f"{stage} {done}" == moment and die())
"""


@pytest.mark.parametrize(
    ("moment", "kept"), [("creating", 0), ("Planning 5", 5), ("Verifying 10", BLOCKS), ("sealing", 0), ("renaming", 0)]
)
@pytest.mark.slow
def test_a_killed_build_resumes_to_the_same_hash(database, output, moment, kept):
    killed = subprocess.run([sys.executable, "-c", KILLED_BUILD, json.dumps(SMALL_SPEC), output, moment])
    assert killed.returncode == -signal.SIGKILL
    assert holds_the_old_database(output)
    assert planning_steps(output) == (database.content_hash, list(range(kept, BLOCKS + 1)))
    assert genrbi.open_database(output).info() == database.info()
    assert os.listdir(output.parent) == ["d.h5"]


def test_a_torn_block_or_journal_line_is_done_again(database, output):
    planning_steps(output, stop_at=4, workers=1)
    partial, journal = output.with_name("d.h5.partial"), output.with_name("d.h5.journal")
    numbers = [int(line.split()[0]) for line in journal.read_text().splitlines()[2:]]
    assert numbers[0] == 0 or 0 in numbers[:-1]
    with open(partial, "r+b") as file:
        file.seek(store.data_offsets(partial, load_spec(SMALL_SPEC))["annual_failure_probability"])
        file.write(b"torn")
    journal.write_bytes(journal.read_bytes()[:-2])
    digest, steps = planning_steps(output)
    assert (digest, steps[0]) == (database.content_hash, 2)


@pytest.mark.parametrize("place", [9, 200, 1500])
def test_a_draft_with_damaged_metadata_is_begun_again(database, output, place):
    planning_steps(output, stop_at=4)
    with open(output.with_name("d.h5.partial"), "r+b") as file:
        file.seek(place)
        file.write(b"damage")
    digest, steps = planning_steps(output)
    assert (digest, steps[0]) == (database.content_hash, 0)
    assert genrbi.open_database(output).info() == database.info()


def test_a_draft_of_another_spec_is_not_resumed(database, output):
    planning_steps(output, changed(SMALL_SPEC, model__weibull_shape=1), stop_at=4)
    digest, steps = planning_steps(output)
    assert (digest, steps[0]) == (database.content_hash, 0)


def test_two_builds_do_not_share_an_output(output):
    with draft.Draft(output, load_spec(TINY_SPEC)), pytest.raises(genrbi.BuildError, match="Another build"):
        genrbi.build(TINY_SPEC, output=output)


@pytest.mark.parametrize("finishes", [True, False])
@pytest.mark.parametrize("start", ["serve --build-if-missing", "make run"])
def test_of_two_first_starts_the_second_waits_and_builds_only_if_need_be(tmp_path, monkeypatch, start, finishes):
    path = tmp_path / "default.h5"
    monkeypatch.setattr(builder, "load_spec", lambda _: load_spec(TINY_SPEC))
    stages = []
    with contextlib.ExitStack() as first:
        first.enter_context(draft.Draft(path, load_spec(TINY_SPEC)))

        def progress(stage, *_):
            stages.append(stage)
            if len(stages) == 2:
                first.close()
                if finishes:
                    genrbi.build(TINY_SPEC, output=path)

        if start == "make run":
            genrbi.build(TINY_SPEC, output=path, if_changed=True, progress=progress)
        else:
            builder.build_if_missing(path, progress)
    assert stages[:2] == ["Waiting for another build"] * 2
    assert ("Planning" in stages) != finishes
    assert genrbi.open_database(path).content_hash


@pytest.mark.slow
def test_as_a_containers_first_process_a_build_ends_on_sigterm(tmp_path):
    """The kernel gives process 1 no default action for the signal, which is what ignoring it here stands for."""
    as_first = (
        "import os, signal; os.getpid = lambda: 1; signal.signal(15, signal.SIG_IGN); import genrbi.cli as c; c.run()"
    )
    path = tmp_path / "default.h5"
    command = [sys.executable, "-c", as_first, "serve", "--build-if-missing", "--database", path, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(path.with_name("default.h5.partial").exists)
            process.terminate()
            assert process.wait(60) == 128 + signal.SIGTERM
        finally:
            process.kill()
    assert not path.exists()


def test_no_room_for_the_file_leaves_the_old_one_whole(output):
    output.with_name("spec.json").write_text(json.dumps(SMALL_SPEC))
    result = subprocess.run(
        [sys.executable, "-m", "genrbi", "build", output.with_name("spec.json"), "--output", output],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2**21, 2**21)),
        capture_output=True,
        text=True,
    )
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert "Cannot write" in result.stderr
    assert holds_the_old_database(output)
    assert sorted(os.listdir(output.parent)) == ["d.h5", "spec.json"]


def test_a_disk_that_fills_part_way_leaves_the_old_one_whole(database, output, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(genrbi.BuildError, match="No space left"):  # noqa: PT012
        patch.setattr(os, "fsync", full)
        genrbi.build(SMALL_SPEC, output=output)
    assert holds_the_old_database(output)
    assert planning_steps(output) == (database.content_hash, [BLOCKS])


def test_blocks_are_computed_only_as_fast_as_they_are_taken(monkeypatch):
    started = []
    monkeypatch.setattr(workers, "compute_block", lambda _, block: started.append(block))
    for taken, _ in enumerate(workers.on_threads(None, enumerate(range(200)), 2), 1):
        assert len(started) <= taken + 4
    assert len(started) == 200


@pytest.fixture
def dask(tmp_path):
    """Starts real dask processes on loopback: the scheduler's address, and a function that adds a worker."""
    processes, address = [], f"tcp://127.0.0.1:{free_port()}"

    def start(kind, *arguments):
        log = tmp_path / f"dask-{len(processes)}.log"
        common = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        with log.open("w") as file:
            command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *arguments, *common]
            processes.append(subprocess.Popen(command, stdout=file, stderr=file, cwd=tmp_path))
        wait_until(lambda: ("Registered to" if kind == "worker" else "Scheduler at") in log.read_text())
        return processes[-1]

    try:
        start("scheduler", "--port", address.rsplit(":")[-1])
        yield address, lambda: start("worker", address, "--nthreads", "1", "--no-nanny")
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_hash_though_a_worker_is_killed(database, output, dask, monkeypatch):
    address, add_worker = dask
    with monkeypatch.context() as patch, pytest.raises(genrbi.BuildError, match="no workers"):  # noqa: PT012
        patch.setattr(cluster, "IDLE_SECONDS", 0.1)
        genrbi.build(SMALL_SPEC, output=output, scheduler=address)
    victim, _ = add_worker(), add_worker()
    with monkeypatch.context() as patch, pytest.raises(genrbi.BuildError, match="must be the same"):  # noqa: PT012
        patch.setattr(cluster, "MODEL_VERSION", 0)
        genrbi.build(SMALL_SPEC, output=output, scheduler=address)
    assert holds_the_old_database(output)

    def progress(stage, done, _):
        if (stage, done) == ("Planning", 3):
            victim.kill()

    monkeypatch.setattr(workers, "compute_block", None)
    assert genrbi.build(SMALL_SPEC, output=output, scheduler=address, progress=progress) == database.content_hash
    assert victim.wait() == -signal.SIGKILL


def test_a_scheduler_that_is_not_there(output, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    assert refusal(genrbi.build, TINY_SPEC, output=output, scheduler=f"127.0.0.1:{free_port()}").field == "scheduler"


def test_a_block_that_is_slow_to_arrive_is_waited_for(monkeypatch):
    waits = []

    class SlowFuture:
        def result(self, seconds):
            waits.append(seconds)
            assert len(waits) < 10, "the block is being fetched for ever"
            if seconds < 15:
                raise TimeoutError
            return "arrays"

    client = SimpleNamespace(nthreads=lambda: {"worker": 1}, submit=lambda *_, **__: SlowFuture())
    monkeypatch.setattr("distributed.wait", lambda futures, *_: SimpleNamespace(done=futures))
    assert list(cluster._on_cluster(client, load_spec(TINY_SPEC), [(0, {})])) == [((0, {}), "arrays")]
